import { ApiError } from '../api/api-error.js';
import { exactTime, formatNumber, zoneName } from '../common/format.js';
import { ErrorNotice, Notice, Waiting } from '../common/notice.js';
import { html, useCallback, useEffect, useRef } from '../common/react.js';
import { useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';
import { useView } from '../view/navigation.js';
import { count } from './counts.js';
import { Histogram } from './histogram.js';
import { TopLists } from './top-lists.js';

/** @import { Filter } from '../api/operations.js' */
/** @import { Warning } from '../api/results.js' */
/** @import { IndexState } from '../shell/index-progress.js' */

/** New events bring a new count, but so seldom that counting takes a small share of the time. */
const SHORTEST_PAUSE = 3000;
const PAUSE_TO_DURATION = 20;

/**
 * @param {Filter} filter
 * @param {number} arrivals how many events Live has brought
 */
function useCounts(filter, arrivals) {
  const { client, directory } = useSession();
  const { zone } = useView();
  const nextCountAt = useRef(0);
  const ask = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      const askedAt = Date.now();
      nextCountAt.current = askedAt + SHORTEST_PAUSE;
      const { totals, timeline, warnings } = await count(client, filter, zoneName(zone), signal);
      directory.learnEventTypes(totals.byEventType.map(({ type }) => type));
      directory.learn(
        'User',
        totals.byActor.map(({ actor }) => actor),
      );
      directory.learn(
        'Dataset',
        totals.byDataset.map(({ dataset }) => dataset),
      );
      nextCountAt.current += PAUSE_TO_DURATION * (Date.now() - askedAt);
      return { totals, timeline, warnings, askedAt };
    },
    [client, directory, filter, zone],
  );
  const answer = useAnswer(ask);

  const counted = useRef(arrivals);
  const { error, isLoading, reload } = answer;
  const isWorthRepeating = !isLoading && (!error || (error.isTransient && !error.isTooMuch));

  useEffect(() => {
    if (!isWorthRepeating || arrivals === counted.current) return;
    const timer = setTimeout(() => {
      counted.current = arrivals;
      reload();
    }, nextCountAt.current - Date.now());
    return () => clearTimeout(timer);
  }, [isWorthRepeating, reload, arrivals]);
  return answer;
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
 * @param {number} props.arrivals
 * @param {IndexState} props.index
 * @param {(warnings: Warning[]) => void} props.onWarnings called after each count
 */
export function Summary({ filter, arrivals, index, onWarnings }) {
  const { zone } = useView();
  const { value, error, reload } = useCounts(filter, arrivals);
  useEffect(() => value && onWarnings(value.warnings), [value, onWarnings]);

  /** @type {(title: string, cause: ApiError) => unknown} */
  const failure = (title, cause) =>
    html`<${ErrorNotice} title=${title} error=${cause} onRetry=${reload} />`;

  if (error?.isTooMuch) return html`<${TooMany} error=${error} index=${index} onRetry=${reload} />`;
  if (error) return failure('Events could not be counted', error);
  if (!value) {
    return html`
      <section className="summary card counting" aria-label="Summary" aria-busy="true">
        <${Waiting} text="Counting…" />
      </section>
    `;
  }

  const { totals, timeline, askedAt } = value;
  const isCurrent = !filter.indexedOnly && !index.isOffline;
  const noun = totals.count === 1 ? 'event' : 'events';
  return html`
    <section className="summary card" aria-label="Summary">
      <div className="over-time">
        <div className="summary-head">
          <h2><span className="total">${formatNumber(totals.count)}</span> ${noun}</h2>
          ${isCurrent && html`<small>as of ${exactTime(askedAt, zone).slice(11)}</small>`}
        </div>
        ${
          timeline instanceof ApiError
            ? failure('The histogram could not be drawn', timeline)
            : timeline && html`<${Histogram} timeline=${timeline} />`
        }
      </div>
      ${totals.count > 0 && html`<${TopLists} totals=${totals} />`}
    </section>
  `;
}
