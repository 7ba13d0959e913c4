import { indexStatus, timestamps } from '../api/operations.js';
import { eventCount, exactTime } from '../common/format.js';
import { Notice } from '../common/notice.js';
import { html, useCallback, useState } from '../common/react.js';
import { useSession } from '../common/session.js';
import { useAnswer, usePolling } from '../common/use-answer.js';
import { useView } from '../view/navigation.js';

const PAUSE = 2000;
const PAUSE_AFTER_FAILURE = 10_000;

/**
 * @typedef {object} AuditIndex
 * @property {number} events
 * @property {string | null} completeBefore
 * @property {boolean} filling
 * @property {string | null} retainedFrom
 * @property {boolean} offline
 */

/**
 * @typedef {object} IndexState
 * @property {AuditIndex | null} progress while it is filling
 * @property {boolean} isFilled
 * @property {boolean} hasJustFilled since the page was opened, so a count that failed may now work
 * @property {boolean} isOffline
 * @property {string | null} retainedFrom
 */

/** Its value is null if the gateway keeps no index. */
export function useIndexStatus(isWanted = true) {
  const { client } = useSession();
  const ask = useCallback(
    async (/** @type {AbortSignal} */ signal) =>
      /** @type {AuditIndex | null} */ ((await client.query(indexStatus, signal)).auditIndex),
    [client],
  );
  return useAnswer(isWanted ? ask : null);
}

/** @returns {IndexState} */
export function useIndexState() {
  const answer = useIndexStatus();
  const progress = answer.value?.filling ? answer.value : null;
  const isFilled = answer.value?.filling === false;
  usePolling(answer, answer.error ? PAUSE_AFTER_FAILURE : progress && PAUSE);

  const [wasFilling, setWasFilling] = useState(false);
  if (progress && !wasFilling) setWasFilling(true);
  return {
    progress,
    isFilled,
    hasJustFilled: wasFilling && isFilled,
    isOffline: answer.value?.offline ?? false,
    retainedFrom: answer.value?.retainedFrom ?? null,
  };
}

/** @param {{index: AuditIndex}} props */
export function IndexProgress({ index: { events, completeBefore } }) {
  const { client } = useSession();
  const { zone } = useView();
  const askForStart = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      const { auditEvents } = await client.query(timestamps('OLDEST_FIRST', 1), signal);
      return Date.parse(auditEvents.nodes[0]?.timestamp);
    },
    [client],
  );
  const start = useAnswer(events > 0 ? askForStart : null).value;
  const reached = completeBefore ? Date.parse(completeBefore) : undefined;
  const share = start && reached ? (reached - start) / (Date.now() - start) : undefined;

  const upTo = reached ? `, up to ${exactTime(reached, zone)}` : '';
  return html`
    <${Notice} title="The index is filling" icon="spinner">
      <p>${eventCount(events)} so far${upTo}. Answers are right meanwhile, but may be slow.</p>
      <progress aria-label="Share of the log’s time that is indexed" value=${share} />
    <//>
  `;
}
