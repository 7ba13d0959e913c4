/** @import { AuditEvent } from '../api/operations.js' */

/** @typedef {AuditEvent & {time: number}} Row */

/** @type {(event: AuditEvent) => Row} */
export const toRow = (event) => ({ ...event, time: Date.parse(event.timestamp) });

/**
 * Keeps the first row of each id.
 *
 * @param {Row[]} rows
 */
export function withoutRepeats(rows) {
  const ids = new Set();
  return rows.filter(({ id }) => !ids.has(id) && ids.add(id));
}

/**
 * Both lists as one, newest first, with each event once.
 *
 * @param {Row[]} paged newest first
 * @param {Row[]} live in the order of their arrival
 * @param {boolean} isComplete whether the pages have reached the end
 */
export function mergeRows(paged, live, isComplete) {
  if (live.length === 0) return paged;
  const pagedIds = new Set(paged.map(({ id }) => id));
  // A live event older than the last page is held back, or it would hide the gap before it.
  const oldest = isComplete ? -Infinity : (paged.at(-1)?.time ?? -Infinity);
  const news = live.filter(({ id, time }) => !pagedIds.has(id) && time >= oldest);
  return [...news.reverse(), ...paged].sort((a, b) => b.time - a.time);
}
