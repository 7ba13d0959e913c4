import { ApiError } from '../api/api-error.js';
import { FIRST_PAGE, eventPage } from '../api/operations.js';
import { useCallback, useState } from '../common/react.js';
import { useSession } from '../common/session.js';
import { toRow, withoutRepeats } from './rows.js';

const LATER_PAGES = 250;

/** @typedef {'loading' | 'searching' | 'stopped' | 'failed' | 'complete'} PagingStatus */
/** @typedef {ReturnType<typeof usePages>} Pages */

/**
 * The matching events, newest first, as far as they have been read.
 *
 * @param {import('../api/operations.js').Filter} filter must not change
 */
export function usePages(filter) {
  const { client, directory } = useSession();
  const [read, setRead] = useState({
    rows: /** @type {import('./rows.js').Row[]} */ ([]),
    after: /** @type {string | undefined} */ (undefined),
    hasNextPage: true,
    wasShort: false,
  });
  const [error, setError] = useState(/** @type {ApiError | undefined} */ (undefined));
  const [isStopped, setStopped] = useState(false);

  /** @type {PagingStatus} */
  let status = read.wasShort ? 'searching' : 'loading';
  if (isStopped) status = 'stopped';
  if (error) status = 'failed';
  // Only this is the end. A search may give an empty page long before it.
  if (!read.hasNextPage) status = 'complete';
  const canRead = status === 'loading' || status === 'searching';

  const readNext = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      if (!canRead) return;
      const first = read.after ? LATER_PAGES : FIRST_PAGE;
      try {
        const { auditEvents } = await client.query(eventPage(filter, first, read.after), signal);
        if (signal.aborted) return;
        directory.learnFrom(auditEvents.nodes);
        setRead({
          rows: withoutRepeats([...read.rows, ...auditEvents.nodes.map(toRow)]),
          after: auditEvents.pageInfo.endCursor,
          hasNextPage: auditEvents.pageInfo.hasNextPage,
          wasShort: auditEvents.nodes.length < first,
        });
      } catch (failure) {
        if (!signal.aborted) setError(ApiError.from(failure));
      }
    },
    [client, directory, filter, read, canRead],
  );

  return {
    rows: read.rows,
    status,
    error,
    readNext,
    stop: () => setStopped(true),
    resume() {
      setStopped(false);
      setError(undefined);
    },
  };
}
