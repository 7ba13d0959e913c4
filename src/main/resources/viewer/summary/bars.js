// The histogram's bars, and how long each should be.

import { DAY, HOUR } from '../common/format.js';

/** @import { Interval } from '../api/operations.js' */

/** @typedef {{start: string, end: string, count: number}} IntervalCount */
/** @typedef {{start: number, end: number, count: number}} Bar */

/** The longest span of time for each interval. */
const SPANS = { MINUTE: 3 * HOUR, HOUR: 8 * DAY, DAY: 130 * DAY, WEEK: 900 * DAY, MONTH: Infinity };
const INTERVALS = /** @type {Interval[]} */ (Object.keys(SPANS));

const THURSDAY = 3; // The epoch's day of the week, counted from Monday.

/** @type {Partial<Record<Interval, (date: string) => unknown>>} What the days of one bar share. */
const GROUPS = {
  WEEK: (date) => Math.floor((Date.parse(date) / DAY + THURSDAY) / 7),
  MONTH: (date) => date.slice(0, -3),
};

/** @type {(span: number) => Interval} */
export const intervalFor = (span) =>
  INTERVALS.find((interval) => span <= SPANS[interval]) ?? 'MONTH';

/** @type {(interval: Interval, other: Interval) => boolean} */
export const isShorter = (interval, other) => SPANS[interval] < SPANS[other];

/**
 * Weeks and months are added up from days, which spares a second reading of the log.
 *
 * @type {(interval: Interval) => Interval}
 */
export const toAskFor = (interval) => (interval in GROUPS ? 'DAY' : interval);

/**
 * @param {IntervalCount[]} counts
 * @param {Interval} interval
 */
export function toBars(counts, interval) {
  /** @type {Map<unknown, Bar>} */
  const bars = new Map();
  for (const { start, end, count } of counts) {
    const key = GROUPS[interval]?.(start.split('T')[0]) ?? start;
    const bar = bars.get(key) ?? { start: Date.parse(start), count: 0 };
    bars.set(key, { start: bar.start, end: Date.parse(end), count: bar.count + count });
  }
  return [...bars.values()];
}
