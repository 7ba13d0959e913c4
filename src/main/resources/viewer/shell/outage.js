// While the platform is down, the viewer reads the gateway's index alone.

import { ApiError } from '../api/api-error.js';
import { countFrom, indexStatus } from '../api/operations.js';
import { toTimestamp } from '../common/format.js';
import { useEffect, useState } from '../common/react.js';
import { useSession } from '../common/session.js';

/** @import { Client } from '../api/client.js' */

/** The two differ, so that a platform that is merely slow does not come and go. */
const DOWN_AFTER = 3000;
const UP_WITHIN = 2000;

const PROBE_PAUSE = 3000;

/** The latest events are loaded in place of the table, so not while its rows are being read. */
const TOP_OF_THE_PAGE = 400;

/**
 * Asks something that only the platform can answer.
 *
 * @param {Client} client
 * @param {number} timeout
 * @param {AbortSignal} signal
 * @returns {Promise<ApiError | null>} null if it answers, or if no index can stand in for it
 */
async function probePlatform(client, timeout, signal) {
  const { auditIndex } = await client.query(indexStatus, signal);
  if (!auditIndex?.completeBefore || auditIndex.offline) return null;
  const unindexed = toTimestamp(Math.max(Date.now(), Date.parse(auditIndex.completeBefore)));
  const deadline = AbortSignal.timeout(timeout);
  try {
    await client.probe(countFrom(unindexed), AbortSignal.any([signal, deadline]));
    return null;
  } catch (failure) {
    const error = deadline.aborted
      ? new ApiError('TIMEOUT', 'The platform has not answered in time.')
      : ApiError.from(failure);
    if (!error.mayBeOutage) throw error;
    return error;
  }
}

/**
 * Yields the cause for as long as an outage lasts.
 *
 * @param {Client} client
 * @param {AbortSignal} signal
 */
async function* watch(client, signal) {
  let cause = await probePlatform(client, DOWN_AFTER, signal).catch(() => null);
  while (cause && !signal.aborted) {
    yield cause;
    await new Promise((resolve) => setTimeout(resolve, PROBE_PAUSE));
    if (scrollY < TOP_OF_THE_PAGE) {
      cause = await probePlatform(client, UP_WITHIN, signal).catch(() => cause);
    }
  }
}

/** Why the platform cannot be read, or null. It is probed only after a slow or failed request. */
export function useOutageWatch() {
  const { client } = useSession();
  const [outage, setOutage] = useState(/** @type {ApiError | null} */ (null));

  useEffect(() => {
    const watching = new AbortController();
    let isWatching = false;
    async function investigate() {
      if (isWatching) return;
      isWatching = true;
      for await (const cause of watch(client, watching.signal)) setOutage(cause);
      setOutage(null);
      isWatching = false;
    }
    client.addEventListener('trouble', investigate, { signal: watching.signal });
    return () => watching.abort();
  }, [client]);
  return outage;
}
