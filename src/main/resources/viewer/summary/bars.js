// The histogram's bars, and how long each should be.

import { DAY, HOUR, MINUTE, clockTime, fromClockTime } from '../common/format.js';
import { INTERVALS } from '../view/view.js';

/** @import { Interval } from '../api/operations.js' */
/** @import { Zone } from '../common/format.js' */

/** @typedef {{start: string, end: string, count: number}} IntervalCount */
/** @typedef {{start: number, end: number, count: number}} Bar */

/** The longest span of time for each interval. */
const SPANS = { MINUTE: 3 * HOUR, HOUR: 8 * DAY, DAY: 130 * DAY, WEEK: 900 * DAY, MONTH: Infinity };

/** @type {Partial<Record<Interval, number>>} The intervals whose length no calendar changes. */
const LENGTHS = { MINUTE, HOUR };

/** More than the months since 1970, and fewer than those up to a date that is far in the future. */
const MOST_EMPTY_BARS = 2000;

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
export const toAskFor = (interval) => (isShorter('DAY', interval) ? 'DAY' : interval);

/**
 * The first date of the day, week or month that has the given date, or of a later one.
 *
 * @type {(date: string, interval: Interval, later?: number) => string}
 */
function firstDateOf(date, interval, later = 0) {
  const day = new Date(date);
  if (interval === 'MONTH') {
    day.setUTCMonth(day.getUTCMonth() + later, 1);
  } else {
    const sinceMonday = (day.getUTCDay() + 6) % 7;
    day.setUTCDate(day.getUTCDate() + (interval === 'WEEK' ? 7 * later - sinceMonday : later));
  }
  return day.toISOString().split('T')[0];
}

/**
 * @param {IntervalCount[]} counts
 * @param {Interval} interval
 */
export function toBars(counts, interval) {
  /** @type {Map<string, Bar>} */
  const bars = new Map();
  for (const { start, end, count } of counts) {
    const key = interval in LENGTHS ? start : firstDateOf(start.split('T')[0], interval);
    const bar = bars.get(key) ?? { start: Date.parse(start), count: 0 };
    bars.set(key, { start: bar.start, end: Date.parse(end), count: bar.count + count });
  }
  return [...bars.values()];
}

/**
 * Adds empty bars at both ends until they cover the range, so that any part of it can be selected.
 *
 * @param {Bar[]} bars
 * @param {{interval: Interval, zone: Zone, from: number, to: number}} range
 */
export function withEmptyEnds(bars, { interval, zone, from, to }) {
  /** @type {(boundary: number, direction: 1 | -1) => number} */
  function nextBoundary(boundary, direction) {
    const length = LENGTHS[interval];
    if (length) return boundary + direction * length;
    // Dates are read at noon, since a day that was counted at a fixed offset may be an hour out.
    const [date] = clockTime(boundary + (direction * DAY) / 2, zone).split(' ');
    return fromClockTime(`${firstDateOf(date, interval, Math.max(0, direction))}T00:00`, zone);
  }

  const all = [...bars];
  const hasRoom = () => all.length < bars.length + MOST_EMPTY_BARS;
  for (let end = all[0].start; end > from && hasRoom(); end = all[0].start) {
    all.unshift({ start: nextBoundary(end, -1), end, count: 0 });
  }
  for (
    let start = all[all.length - 1].end;
    start < to && hasRoom();
    start = all[all.length - 1].end
  ) {
    all.push({ start, end: nextBoundary(start, 1), count: 0 });
  }
  return all;
}
