// Counts the matching events, in intervals that suit the time that they span.

import { ApiError } from '../api/api-error.js';
import { histogram, summary } from '../api/operations.js';
import { fromTimestamp, localOffset, narrowed, zoneName } from '../common/format.js';
import { intervalFor, isShorter, toAskFor, toBars, withEmptyEnds } from './bars.js';

/** @import { Client } from '../api/client.js' */
/** @import { Entity, EventType, Filter, Interval } from '../api/operations.js' */
/** @import { Warning } from '../api/results.js' */
/** @import { Zone } from '../common/format.js' */
/** @import { Bar, IntervalCount } from './bars.js' */

/** @typedef {{interval: Interval, bars: Bar[]}} Timeline */

/**
 * @typedef {object} Totals
 * @property {number} count
 * @property {string | null} lastAt
 * @property {{nodes: {entity: Entity | null, count: number}[]}} byActor
 * @property {{type: EventType, count: number}[]} byEventType
 * @property {{entity: Entity, count: number}[]} byDataset
 * @property {{entity: Entity, count: number}[]} byUser
 */

const FEWEST_BARS = 20;

/** A browser may know a zone that the gateway's JVM does not. Its offset is then used instead. */
const unknownZones = new Set();

/**
 * The time that a filter spans, as far as is known before counting, and the interval to ask for.
 *
 * @param {Filter} filter
 */
export function planFor({ timestamp }) {
  const from = fromTimestamp(timestamp?.minimum ?? '');
  const to = Math.min(fromTimestamp(timestamp?.maximum ?? '') ?? Infinity, Date.now());
  return { from, to, first: from === undefined ? 'DAY' : toAskFor(intervalFor(to - from)) };
}

/** @param {unknown} failure */
const isAboutTheZone = (failure) =>
  failure instanceof ApiError && failure.message.startsWith('`timeZone`');

/**
 * Asks a question in the zone, or at its offset if the gateway does not know the zone.
 *
 * @template T
 * @param {Zone} zone
 * @param {Filter} filter
 * @param {(timeZone: string) => Promise<T>} ask
 */
export async function inKnownZone(zone, filter, ask) {
  try {
    if (!unknownZones.has(zoneName(zone))) return await ask(zoneName(zone));
  } catch (failure) {
    if (!isAboutTheZone(failure)) throw failure;
    unknownZones.add(zoneName(zone));
  }
  return ask(localOffset(planFor(filter).to));
}

/**
 * @param {Client} client
 * @param {Filter} filter
 * @param {{zone: Zone, timeZone: string}} zones the view's zone, and what the API is to call it
 * @param {AbortSignal} signal
 * @returns {Promise<{totals: Totals, timeline: Timeline | ApiError | null, warnings: Warning[]}>}
 *   with the warnings about the filter itself, and none about a range that the histogram chose
 */
export async function count(client, filter, { zone, timeZone }, signal) {
  const { from, to, first } = planFor(filter);
  const { data, warnings } = await client.longQuery(
    summary(filter, first, timeZone),
    signal,
    'histogram',
  );
  if (data.totals.count === 0) return { totals: data.totals, timeline: null, warnings };

  /**
   * @param {Interval} asked
   * @param {IntervalCount[]} counts
   * @returns {Promise<Timeline>}
   */
  async function timelineOf(asked, counts) {
    const [start, end] = [Date.parse(counts[0].start), Date.parse(counts[counts.length - 1].end)];
    // A misdated event may lie far beyond the present, where a range with no maximum otherwise ends.
    const lastStart = Date.parse(counts[counts.length - 1].start);
    const span = from === undefined ? end - start : Math.max(to, lastStart) - from;
    const interval = asked === 'MONTH' ? asked : intervalFor(span);
    if (isShorter(interval, asked)) {
      return countAgain(interval, { ...filter, timestamp: narrowed(filter.timestamp, start, end) });
    }
    // The margin keeps one bar from filling the chart. No event is dated before 1970.
    const margin = (Math.max(0, FEWEST_BARS - counts.length) * (end - start)) / counts.length;
    const last = from === undefined ? Math.min(end + margin / 2, Math.max(to, end)) : to;
    const range = {
      interval,
      zone,
      from: Math.max(0, from ?? start - margin + (last - end)),
      to: last,
    };
    return { interval, bars: withEmptyEnds(toBars(counts, interval), range) };
  }

  /** @type {(interval: Interval, within: Filter) => Promise<Timeline>} */
  async function countAgain(interval, within) {
    const again = await client.longQuery(histogram(within, interval, timeZone), signal);
    return timelineOf(interval, again.data.histogram.overTime);
  }

  // One misdated event can make too many days.
  const timeline = data.histogram
    ? timelineOf(first, data.histogram.overTime)
    : countAgain('MONTH', filter);
  const outcome = await timeline.catch(ApiError.from);
  if (isAboutTheZone(outcome)) throw outcome;
  return { totals: data.totals, timeline: outcome, warnings };
}
