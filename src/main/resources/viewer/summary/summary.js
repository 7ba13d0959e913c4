import { ApiError } from '../api/api-error.js';
import { exactTime, formatNumber } from '../common/format.js';
import { ErrorNotice, Notice, Waiting } from '../common/notice.js';
import { html, useCallback, useEffect } from '../common/react.js';
import { useSession } from '../common/session.js';
import { useView } from '../view/navigation.js';
import { count, inKnownZone } from './counts.js';
import { Histogram } from './histogram.js';
import { TopLists } from './top-lists.js';
import { useCounting } from './use-counting.js';

/** @import { Filter } from '../api/operations.js' */
/** @import { Warning } from '../api/results.js' */
/** @import { Row } from '../events/rows.js' */
/** @import { ScreenCounts } from '../export/use-export.js' */
/** @import { IndexState } from '../shell/index-progress.js' */

/**
 * @param {Filter} filter
 * @param {number} lastArrival when Live last brought an event
 */
function useCounts(filter, lastArrival) {
  const { client, directory } = useSession();
  const { zone } = useView();
  const ask = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      const counted = await inKnownZone(zone, filter, (timeZone) =>
        count(client, filter, { zone, timeZone }, signal),
      );
      const { byEventType, byActor, byUser, byDataset } = counted.totals;
      directory.learnEventTypes(byEventType.map(({ type }) => type));
      directory.learn(
        'User',
        [...byActor.nodes, ...byUser].map(({ entity }) => entity),
      );
      directory.learn(
        'Dataset',
        byDataset.map(({ entity }) => entity),
      );
      return counted;
    },
    [client, directory, filter, zone],
  );
  return useCounting(ask, lastArrival);
}

/** @param {{error: ApiError, index: IndexState, onRetry: () => void}} props */
function TooMany({ error, index, onRetry }) {
  let remedy = 'Choose a shorter time range';
  if (!index.isFilled) remedy += ', or ask whoever runs this gateway to turn on its index';
  if (index.progress) remedy = 'They will be counted once the index is filled';
  const title = `Too many to count${error.code === 'TIMEOUT' ? ' in the time allowed' : ''}`;
  const actions = { 'Try again': error.isTransient && onRetry };
  return html`
    <${Notice} title=${title} tone="warning" actions=${actions}>
      ${remedy}. The table and the exports still work.
    <//>
  `;
}

/**
 * The total, the histogram and the top lists. They are asked for apart from the table.
 *
 * @param {object} props
 * @param {Filter} props.filter
 * @param {number} props.lastArrival
 * @param {Row[]} props.rows those that the table has
 * @param {ReturnType<typeof import('../shell/log-end.js').useLogEnd>} props.logEnd
 * @param {IndexState} props.index
 * @param {ScreenCounts} props.counts
 * @param {(warnings?: Warning[]) => void} props.onWarnings is told those of the latest count
 */
export function Summary({ filter, lastArrival, rows, logEnd, index, counts, onWarnings }) {
  const { zone } = useView();
  const { value, error, reload } = useCounts(filter, lastArrival);
  const warnings = value?.warnings.length ? value.warnings : undefined;
  useEffect(() => onWarnings(warnings), [warnings, onWarnings]);

  // The table may have an event that came after the count, or that the index has yet to store.
  const hasMoreRows = value && rows.length > value.totals.count;
  const total = hasMoreRows ? rows.length : value?.totals.count;
  const lastAt = hasMoreRows ? rows[0].timestamp : (value?.totals.lastAt ?? null);
  // An export must have the rows that Live has brought, so it does not go by an earlier count.
  const isCurrent = value && value.askedAt > lastArrival;
  useEffect(() => {
    const ifNone = error ? null : undefined;
    counts.set('events', isCurrent && total !== undefined ? { events: total, lastAt } : ifNone);
  }, [counts, error, isCurrent, total, lastAt]);

  /** @type {(title: string, cause: ApiError) => unknown} */
  const failure = (title, cause) =>
    html`<${ErrorNotice} title=${title} error=${cause} onRetry=${reload} />`;

  if (error?.isTooMuch) return html`<${TooMany} error=${error} index=${index} onRetry=${reload} />`;
  if (error) return failure('Events could not be counted', error);
  if (total === 0 && (logEnd.isLoading || logEnd.isBeforeRange)) return null;
  if (!value || total === undefined) {
    return html`
      <section className="summary card counting" aria-label="Summary" aria-busy="true">
        <${Waiting} text="Counting…" />
      </section>
    `;
  }

  const { totals, timeline, askedAt } = value;
  const endsNow = !filter.indexedOnly && !index.isOffline;
  const logStart = index.retainedFrom ? Date.parse(index.retainedFrom) : -Infinity;
  const noun = total === 1 ? 'event' : 'events';
  return html`
    <section className="summary card" aria-label="Summary">
      <div className="over-time">
        <div className="summary-head">
          <h2><span className="total">${formatNumber(total)}</span> ${noun}</h2>
          ${endsNow && html`<small>as of ${exactTime(askedAt, zone).slice(11)}</small>`}
        </div>
        ${
          timeline instanceof ApiError
            ? failure('The histogram could not be drawn', timeline)
            : timeline &&
              html`<${Histogram} timeline=${timeline} logStart=${logStart} logEnd=${logEnd.time} />`
        }
      </div>
      ${totals.count > 0 && html`<${TopLists} totals=${totals} />`}
    </section>
  `;
}
