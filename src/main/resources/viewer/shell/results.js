import { exactTime, fromTimestamp } from '../common/format.js';
import { Icon } from '../common/icon.js';
import { Notice } from '../common/notice.js';
import { Fragment, html, onDemand, useMemo, useState } from '../common/react.js';
import { EventTable } from '../events/event-table.js';
import { LiveStatus, useLive } from '../events/live.js';
import { PagingStatus, usePages } from '../events/paging.js';
import { mergeRows } from '../events/rows.js';
import { Summary } from '../summary/summary.js';
import { ViewLink, navigate, useReadableView, useView } from '../view/navigation.js';
import { filterQuery } from '../view/url.js';
import { NO_BREAKDOWN, toFilter } from '../view/view.js';
import { useAccessCheck } from './caller.js';
import { LogEnd, useLogEnd } from './log-end.js';

/** @import { Warning } from '../api/results.js' */
/** @import { ScreenCounts } from '../export/use-export.js' */
/** @import { IndexState } from './index-progress.js' */

const Breakdown = onDemand(async () => (await import('../breakdown/breakdown.js')).Breakdown);
const Warnings = onDemand(async () => (await import('./warnings.js')).Warnings);
const EventDialog = onDemand(async () => (await import('../events/event-dialog.js')).EventDialog);

/** Switches between the events and their breakdown, which comes back as it was left. */
function Tabs() {
  const view = useView();
  const isBreakdown = view.by.length > 0;
  const [last, setLast] = useState({ by: isBreakdown ? view.by : ['ACTOR'], order: view.order });
  if (isBreakdown && view.by !== last.by) setLast({ by: view.by, order: view.order });
  return html`
    <nav className="tabs" aria-label="Results">
      <${ViewLink} to=${{ ...view, ...NO_BREAKDOWN }} aria-current=${!isBreakdown}>Events<//>
      <${ViewLink} id="breakdown-tab" to=${{ ...view, ...last }} aria-current=${isBreakdown}>Breakdown<//>
    </nav>
  `;
}

/**
 * Nothing found is not the same as nothing read.
 *
 * @param {{isUnread: boolean}} props
 */
function NoEvents({ isUnread }) {
  const isFiltered = filterQuery(useView()) !== '';
  let [title, advice] = isFiltered
    ? ['No events match', 'Try fewer words or filters, or a longer time range.']
    : ['The log has no events', ''];
  if (isUnread) {
    title = 'This time range has not been read';
    advice = 'It begins after the gateway’s own copy of the log ends, so it may well have events.';
  }
  return html`
    <div className="empty" role="status">
      <${Icon} name=${isUnread ? 'alert' : 'search'} />
      <strong>${title}</strong>
      ${advice && html`<p>${advice}</p>`}
    </div>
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

/** @param {{index: IndexState, counts: ScreenCounts}} props */
function FilterResults({ index, counts }) {
  const view = useReadableView();
  const [filter] = useState(() => toFilter(view));
  useAccessCheck();
  const pages = usePages(filter);
  const [countWarnings, setCountWarnings] = useState(
    /** @type {Warning[] | undefined} */ (undefined),
  );
  const endsWithTheIndex = view.indexedOnly || index.isOffline;
  const logEnd = useLogEnd(endsWithTheIndex);
  const isLive = view.live && !endsWithTheIndex;
  const live = useLive(filter, isLive);
  const isComplete = pages.status === 'complete';
  const rows = useMemo(
    () => mergeRows(pages.rows, live.rows, isComplete),
    [pages.rows, live.rows, isComplete],
  );

  const warnings = [...pages.warnings, ...(countWarnings ?? [])];
  const isBreakdown = view.by.length > 0;
  // One error is enough, and trying again then counts again too.
  const hasFailed = !isBreakdown && pages.status === 'failed' && rows.length === 0;
  const summary = html`
    <${Summary}
      key=${index.hasJustFilled}
      filter=${filter}
      lastArrival=${live.lastArrival}
      rows=${rows}
      logEnd=${logEnd}
      index=${index}
      counts=${counts}
      onWarnings=${setCountWarnings}
    />
  `;
  const ifEmpty = !logEnd.isLoading && html`<${NoEvents} isUnread=${logEnd.isBeforeRange} />`;
  const list = isBreakdown
    ? html`
        <${Breakdown}
          key=${index.hasJustFilled}
          filter=${filter}
          lastArrival=${live.lastArrival}
          counts=${counts}
          ifEmpty=${ifEmpty}
        />
      `
    : html`
        <${Fragment}>
          <${EventTable} rows=${rows} pages=${pages} />
          <${PagingStatus} pages=${pages} count=${rows.length} ifEmpty=${ifEmpty} />
        <//>
      `;
  const opened = view.event ? rows.find(({ id }) => id === view.event) : undefined;
  const dialog = html`
    <${EventDialog} key=${view.event} id=${view.event} timestamp=${view.eventTime} row=${opened} />
  `;
  return html`
    <${Fragment}>
      <${LogEnd} index=${logEnd.index} />
      ${warnings.length > 0 && html`<${Warnings} warnings=${warnings} />`}
      ${!hasFailed && summary}
      <section className="events card" aria-label=${isBreakdown ? 'Breakdown' : 'Events'}>
        <${Tabs} />
        ${isLive && html`<${LiveStatus} live=${live} />`}
        ${list}
      </section>
      ${(isComplete || isBreakdown) && index.retainedFrom && html`<${LogStart} timestamp=${index.retainedFrom} />`}
      ${view.event && dialog}
    <//>
  `;
}

/**
 * All that one filter finds. Another filter gets a new instance, so an answer that comes late has
 * nowhere to land.
 *
 * @param {{index: IndexState, counts: ScreenCounts}} props
 */
export function Results(props) {
  const view = useView();
  const { minimum, maximum } = view;
  if ((fromTimestamp(minimum) ?? -Infinity) <= (fromTimestamp(maximum) ?? Infinity)) {
    return html`<${FilterResults} ...${props} />`;
  }
  const swap = () => navigate({ ...view, minimum: maximum, maximum: minimum });
  return html`
    <${Notice} title="The time range ends before it begins" tone="error" icon="alert" actions=${{ 'Swap its ends': swap }}>
      “From” must be the earlier time.
    <//>
  `;
}
