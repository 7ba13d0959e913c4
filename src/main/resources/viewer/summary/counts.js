// Counts the matching events, in intervals that suit the time that they span.

import { ApiError } from '../api/api-error.js';
import { histogram, summary } from '../api/operations.js';
import { fromTimestamp, localOffset, toTimestamp } from '../common/format.js';
import { intervalFor, isShorter, toAskFor, toBars } from './bars.js';

/** @import { Client } from '../api/client.js' */
/** @import { Entity, EventType, Filter, Interval } from '../api/operations.js' */
/** @import { Warning } from '../api/results.js' */
/** @import { Bar, IntervalCount } from './bars.js' */

/** @typedef {{interval: Interval, bars: Bar[], from: number, to: number}} Timeline */

/**
 * @typedef {object} Totals
 * @property {number} count
 * @property {{actor: Entity, count: number}[]} byActor
 * @property {{type: EventType, count: number}[]} byEventType
 * @property {{dataset: Entity, count: number}[]} byDataset
 */

const FEWEST_BARS = 20;

/** A browser may know a zone that the gateway's JVM does not. Its offset is then used instead. */
const unknownZones = new Set();

/**
 * The part of a time range that is within the filter's own.
 *
 * @param {Filter['timestamp']} bounds
 * @param {number} from
 * @param {number} to
 */
export const narrowed = ({ minimum = '', maximum = '' } = {}, from, to) => ({
  minimum: from > (fromTimestamp(minimum) ?? -Infinity) ? toTimestamp(from) : minimum,
  maximum: to < (fromTimestamp(maximum) ?? Infinity) ? toTimestamp(to) : maximum,
});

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

/**
 * @param {Client} client
 * @param {Filter} filter
 * @param {string} timeZone
 * @param {AbortSignal} signal
 */
export async function count(client, filter, timeZone, signal) {
  if (!unknownZones.has(timeZone)) {
    const counts = await countInZone(client, filter, timeZone, signal);
    const { timeline } = counts;
    if (!(timeline instanceof ApiError && timeline.message.startsWith('`timeZone`'))) return counts;
    unknownZones.add(timeZone);
  }
  return countInZone(client, filter, localOffset(planFor(filter).to), signal);
}

/**
 * @param {Client} client
 * @param {Filter} filter
 * @param {string} timeZone
 * @param {AbortSignal} signal
 * @returns {Promise<{totals: Totals, timeline: Timeline | ApiError | null, warnings: Warning[]}>}
 *   with the warnings about the filter itself, and none about a range that the histogram chose
 */
async function countInZone(client, filter, timeZone, signal) {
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
    // So that one bar does not fill the chart.
    const margin = (Math.max(0, FEWEST_BARS - counts.length) * (end - start)) / counts.length / 2;
    const extent =
      from === undefined
        ? { from: start - margin, to: end + margin }
        : { from: Math.min(from, start), to: Math.max(to, end) };
    const interval =
      asked === 'MONTH' ? asked : intervalFor(from === undefined ? end - start : to - from);
    // With no minimum, only the answer shows whether a shorter interval would suit.
    return isShorter(interval, asked)
      ? countAgain(interval, { ...filter, timestamp: narrowed(filter.timestamp, start, end) })
      : { interval, bars: toBars(counts, interval), ...extent };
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
  return { totals: data.totals, timeline: await timeline.catch(ApiError.from), warnings };
}
