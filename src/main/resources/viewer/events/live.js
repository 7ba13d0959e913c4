import { ApiError } from '../api/api-error.js';
import { countFrom } from '../api/operations.js';
import { toTimestamp } from '../common/format.js';
import { ErrorNotice, Notice, Waiting } from '../common/notice.js';
import { html, soonAfterFirstScreen, useCallback, useState } from '../common/react.js';
import { useSession } from '../common/session.js';
import { useAnswer, usePolling } from '../common/use-answer.js';
import { withoutRepeats } from './rows.js';

/** @import { Filter } from '../api/operations.js' */
/** @import { Row } from './rows.js' */

const loadFollow = soonAfterFirstScreen(() => import('./follow.js'));

const PROBE_PAUSE = 10_000;

/**
 * @typedef {object} LiveState
 * @property {'connecting' | 'following' | 'delayed' | 'reconnecting' | 'failed'} status
 * @property {ApiError} [error]
 */

/**
 * The events that have appeared since the component was mounted, and some from before.
 *
 * @param {Filter} filter must not change
 * @param {boolean} isOn
 */
export function useLive(filter, isOn) {
  const { client, directory } = useSession();
  const [mountedAt] = useState(Date.now);
  const [rows, setRows] = useState(/** @type {Row[]} */ ([]));
  const [lastArrival, setLastArrival] = useState(-Infinity);
  const [state, setState] = useState(/** @type {LiveState} */ ({ status: 'connecting' }));

  const listen = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      setState({ status: 'connecting' });
      const { follow } = await loadFollow();
      for await (const update of follow(client, filter, mountedAt, signal)) {
        if (signal.aborted) return;
        if (update instanceof ApiError) {
          setState({ status: 'reconnecting', error: update });
          continue;
        }
        setState((last) => (last.status === 'following' ? last : { status: 'following' }));
        if (update.length > 0) {
          directory.learnFrom(update);
          setRows((had) => withoutRepeats([...had, ...update]));
          setLastArrival(Date.now());
        }
      }
    },
    [client, directory, filter, mountedAt],
  );
  const listening = useAnswer(isOn ? listen : null);
  const outage = usePlatformOutage(isOn && state.status === 'following');

  /** @type {LiveState} */
  let current = state;
  if (outage) current = { status: 'delayed', error: outage };
  if (listening.error) current = { status: 'failed', error: listening.error };
  return { rows, lastArrival, ...current, retry: listening.reload };
}

/**
 * A subscription waits out an outage in silence, which would look like a quiet log.
 *
 * @param {boolean} isWatching
 */
function usePlatformOutage(isWatching) {
  const { client } = useSession();
  const probe = useCallback(
    (/** @type {AbortSignal} */ signal) => {
      return client
        .probe(countFrom(toTimestamp(Date.now())), signal)
        .then(() => undefined, ApiError.from);
    },
    [client],
  );
  const answer = useAnswer(isWatching ? probe : null);
  usePolling(answer, isWatching ? PROBE_PAUSE : null);
  return answer.value;
}

/** @param {{live: ReturnType<typeof useLive>}} props */
export function LiveStatus({ live: { status, error, retry } }) {
  /** @param {string} title */
  const waiting = (title) => html`
    <${Notice} title=${title} tone="warning" icon="spinner">
      ${error?.message} What is missed meanwhile will be filled in.
    <//>
  `;
  const looks = {
    connecting: () => html`<${Waiting} text="Connecting…" />`,
    following: () => html`<p role="status"><span className="dot" />Watching for new events</p>`,
    reconnecting: () => waiting('Reconnecting…'),
    delayed: () => waiting('New events are delayed'),
    failed: () => html`<${ErrorNotice} title="Live has stopped" error=${error} onRetry=${retry} />`,
  };
  return html`<div className=${`live ${status}`}>${looks[status]()}</div>`;
}
