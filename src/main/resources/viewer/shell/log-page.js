import { exactTime } from '../common/format.js';
import { Notice } from '../common/notice.js';
import { Fragment, html, useEffect, useMemo, useRef, useState } from '../common/react.js';
import { OutageContext } from '../common/session.js';
import { EventDialog } from '../events/event-dialog.js';
import { EventTable } from '../events/event-table.js';
import { LiveStatus, useLive } from '../events/live.js';
import { PagingStatus, usePages } from '../events/paging.js';
import { mergeRows } from '../events/rows.js';
import { FilterBar } from '../filters/filter-bar.js';
import { Summary } from '../summary/summary.js';
import { useIgnoredParameters, useView } from '../view/navigation.js';
import { useReadableView } from '../view/readable-view.js';
import { filterQuery, toFilter } from '../view/view.js';
import { GrantNotice, SignedIn, useAccessCheck } from './caller.js';
import { IndexProgress, useIndexState } from './index-progress.js';
import { LogEnd } from './log-end.js';
import { useOutageWatch } from './outage.js';
import { Toolbar } from './toolbar.js';
import { Warnings } from './warnings.js';

/** @import { Warning } from '../api/results.js' */
/** @import { IndexState } from './index-progress.js' */

/**
 * All that one filter finds. Another filter gets a new instance, so an answer that comes late has
 * nowhere to land.
 *
 * @param {{index: IndexState}} props
 */
function Results({ index }) {
  const view = useReadableView();
  const [filter] = useState(() => toFilter(view));
  useAccessCheck();
  const pages = usePages(filter);
  const [countWarnings, setCountWarnings] = useState(/** @type {Warning[]} */ ([]));
  const endsWithTheIndex = view.indexedOnly || index.isOffline;
  const isLive = view.live && !endsWithTheIndex;
  const live = useLive(filter, isLive);
  const isComplete = pages.status === 'complete';
  const rows = useMemo(
    () => mergeRows(pages.rows, live.rows, isComplete),
    [pages.rows, live.rows, isComplete],
  );

  // One error is enough, and trying again then counts again too.
  const hasFailed = pages.status === 'failed' && rows.length === 0;

  const summary = html`
    <${Summary}
      key=${index.hasJustFilled}
      filter=${filter}
      arrivals=${live.rows.length}
      index=${index}
      onWarnings=${setCountWarnings}
    />
  `;
  const opened = view.event ? rows.find(({ id }) => id === view.event) : undefined;
  const dialog = html`
    <${EventDialog} key=${view.event} id=${view.event} timestamp=${view.eventTime} row=${opened} />
  `;
  return html`
    <${Fragment}>
      ${endsWithTheIndex && html`<${LogEnd} />`}
      <${Warnings} ofTable=${pages.warnings} ofCounts=${countWarnings} />
      ${!hasFailed && summary}
      <section className="events card" aria-label="Events">
        ${isLive && html`<${LiveStatus} live=${live} />`}
        <${EventTable} rows=${rows} pages=${pages} />
        <${PagingStatus} pages=${pages} count=${rows.length} />
      </section>
      ${isComplete && index.retainedFrom && html`<${LogStart} timestamp=${index.retainedFrom} />`}
      ${view.event && dialog}
    <//>
  `;
}

/**
 * The end of the results must not pass for the start of all activity.
 *
 * @param {{timestamp: string}} props
 */
function LogStart({ timestamp }) {
  const start = exactTime(Date.parse(timestamp), useView().zone);
  return html`<p className="muted">Events from before ${start} are no longer kept.</p>`;
}

/** A mistyped filter must not pass for one that was applied. */
function IgnoredParameters() {
  const names = useIgnoredParameters();
  if (names.length === 0) return null;
  return html`
    <${Notice} title=${`Part of this link was ignored: ${names.join(', ')}`} tone="warning">
      It is unknown, repeated or has a value that cannot be used. Only the filters shown apply.
    <//>
  `;
}

export function LogPage() {
  const filter = filterQuery(useView());
  const [refreshes, setRefreshes] = useState(0);
  const index = useIndexState();
  const outage = useOutageWatch();

  // Restores the keyboard focus, since the control that changed the filter has been removed.
  const results = useRef(/** @type {HTMLDivElement | null} */ (null));
  const shown = useRef(filter);
  useEffect(() => {
    if (shown.current === filter) return;
    shown.current = filter;
    if (document.activeElement === document.body) results.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [filter]);

  return html`
    <${OutageContext.Provider} value=${outage}>
      <${SignedIn} />
      <${Toolbar} isOffline=${index.isOffline} onRefresh=${() => setRefreshes(refreshes + 1)} />
      <${GrantNotice} isIndexFilled=${index.isFilled} />
      <${IgnoredParameters} />
      ${index.progress && !outage && html`<${IndexProgress} index=${index.progress} />`}
      <${FilterBar} isIndexFilled=${index.isFilled} />
      <div className="results" ref=${results} tabIndex="-1">
        <${Results} key=${`${refreshes} ${!outage} ${filter}`} index=${index} />
      </div>
    <//>
  `;
}
