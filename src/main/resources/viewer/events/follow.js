// Follows the log with no gap, by the way that docs/live.md gives: each connection starts well
// before the last one ended, by time and not by cursor, and the caller drops what it already has.

import { ApiError } from '../api/api-error.js';
import { newEvents, timestamps } from '../api/operations.js';
import { settleTime } from '../api/settings.js';
import { fromTimestamp, toTimestamp } from '../common/format.js';
import { toRow } from './rows.js';

/** @import { Client } from '../api/client.js' */
/** @import { Filter } from '../api/operations.js' */
/** @import { Row } from './rows.js' */

/** How late an event may appear and still reach a subscription. */
const OVERLAP = 10 * settleTime;

/** One timestamp may be wrong, so progress is measured by the earliest of this many. */
const PROGRESS_SAMPLE = 5;

const MAX_PAUSE_SECONDS = 5;

/**
 * The log's own time at a past moment, or earlier. The platform's clock may differ from this one.
 *
 * @param {Client} client
 * @param {number} moment
 * @param {AbortSignal} signal
 */
async function logTimeAt(client, moment, signal) {
  const notFuture = { timestamp: { maximum: toTimestamp(Date.now()) } };
  const { auditEvents } = await client.query(
    timestamps('NEWEST_FIRST', PROGRESS_SAMPLE, notFuture),
    signal,
  );
  const earliest = auditEvents.nodes.at(-1);
  return earliest ? Date.parse(earliest.timestamp) - (Date.now() - moment) : 0;
}

/**
 * Yields events, some of them more than once, and each failure that it will recover from.
 *
 * @param {Client} client
 * @param {Filter} filter with no maximum
 * @param {number} readAt the caller has the events from before this moment
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Row[] | ApiError>}
 */
export async function* follow(client, filter, readAt, signal) {
  const written = filter.timestamp?.minimum;
  /** @type {number | undefined} */
  let reached;
  /** @type {number[]} */
  let latest = [];
  let failures = 0;

  while (!signal.aborted) {
    try {
      reached ??= await logTimeAt(client, readAt, signal);
      const from = Math.max(0, reached - OVERLAP);
      const isWithinFilter = !written || from > (fromTimestamp(written) ?? Infinity);
      const timestamp = { minimum: isWithinFilter ? toTimestamp(from) : written };
      for await (const batch of client.subscribe(newEvents({ ...filter, timestamp }), signal)) {
        const rows = batch.map(({ auditEventAdded }) => toRow(auditEventAdded.node));
        yield rows;
        if (rows.length > 0) failures = 0;
        // Only events show progress. Keep-alives go on while the platform is down.
        const times = rows.map(({ time }) => time).filter((time) => time <= Date.now());
        latest = [...latest, ...times].slice(-PROGRESS_SAMPLE);
        if (latest.length === PROGRESS_SAMPLE) reached = Math.max(reached, Math.min(...latest));
      }
      throw ApiError.unreachable('The gateway ended the subscription.');
    } catch (failure) {
      const error = ApiError.from(failure);
      if (error.code === 'TOKEN_RENEWED') continue;
      if (!error.isTransient) throw error;
      yield error;
      const seconds = Math.min(++failures, MAX_PAUSE_SECONDS) + error.retryAfterSeconds;
      await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
    }
  }
}
