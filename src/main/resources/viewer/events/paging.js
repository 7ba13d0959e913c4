import { ApiError } from '../api/api-error.js';
import { FIRST_PAGE, eventPage } from '../api/operations.js';
import { eventCount } from '../common/format.js';
import { ErrorNotice, Notice, Waiting } from '../common/notice.js';
import { Fragment, html, useCallback, useState } from '../common/react.js';
import { useSession } from '../common/session.js';
import { toRow, withoutRepeats } from './rows.js';

/** @import { ReactNode } from 'react' */
/** @import { Filter } from '../api/operations.js' */
/** @import { Warning } from '../api/results.js' */
/** @import { Row } from './rows.js' */

const LATER_PAGES = 250;

/** @typedef {'loading' | 'searching' | 'stopped' | 'failed' | 'complete'} Status */
/** @typedef {ReturnType<typeof usePages>} Pages */

/**
 * The matching events, newest first, as far as they have been read.
 *
 * @param {Filter} filter must not change
 */
export function usePages(filter) {
  const { client, directory } = useSession();
  const [read, setRead] = useState({
    rows: /** @type {Row[]} */ ([]),
    after: /** @type {string | undefined} */ (undefined),
    hasNextPage: true,
    wasShort: false,
    warnings: /** @type {Warning[]} */ ([]),
  });
  const [error, setError] = useState(/** @type {ApiError | undefined} */ (undefined));
  const [isStopped, setStopped] = useState(false);

  /** @type {Status} */
  let status = read.wasShort ? 'searching' : 'loading';
  if (isStopped) status = 'stopped';
  if (error) status = 'failed';
  // Only this marks the end. A filter may give an empty page long before that.
  if (!read.hasNextPage) status = 'complete';
  const canRead = status === 'loading' || status === 'searching';

  const readNext = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      if (!canRead) return;
      const first = read.after ? LATER_PAGES : FIRST_PAGE;
      try {
        const page = eventPage(filter, first, read.after);
        const { data, warnings } = await client.queryWithWarnings(page, signal);
        const { auditEvents } = data;
        if (signal.aborted) return;
        directory.learnFrom(auditEvents.nodes);
        setRead({
          rows: withoutRepeats([...read.rows, ...auditEvents.nodes.map(toRow)]),
          after: auditEvents.pageInfo.endCursor,
          hasNextPage: auditEvents.pageInfo.hasNextPage,
          wasShort: auditEvents.nodes.length < first,
          warnings,
        });
      } catch (failure) {
        if (!signal.aborted) setError(ApiError.from(failure));
      }
    },
    [client, directory, filter, read, canRead],
  );

  return {
    rows: read.rows,
    warnings: read.warnings,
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

/**
 * Shows which of three follows the last row: more to load, the end, or a failure.
 *
 * @param {{pages: Pages, count: number, ifEmpty: ReactNode}} props
 */
export function PagingStatus({ pages: { status, error, stop, resume }, count, ifEmpty }) {
  const found = count > 0 ? `${eventCount(count)} found so far` : 'Nothing found so far';
  const looks = {
    loading: () =>
      count > 0
        ? html`<${Waiting} text="Loading more…" />`
        : html`
            <${Fragment}><${Waiting} text="Loading events…" /><div className="skeleton" /><//>
          `,
    searching: () => html`
      <${Notice} title="Still searching…" icon="spinner" actions=${{ Stop: stop }}>
        ${found}. Older events are being read.
      <//>
    `,
    stopped: () => html`
      <${Notice} title="Search stopped" tone="warning" actions=${{ 'Keep searching': resume }}>
        ${found}. Older events have not been read.
      <//>
    `,
    failed: () => html`
      <${ErrorNotice}
        title=${count > 0 ? 'Older events could not be loaded' : 'Events could not be loaded'}
        error=${error}
        onRetry=${resume}
      />
    `,
    complete: () => (count > 0 ? html`<p>End of results: ${eventCount(count)}.</p>` : ifEmpty),
  };
  return html`<div className="paging">${looks[status]()}</div>`;
}
