import { ApiError } from '../api/api-error.js';
import { ErrorNotice } from '../common/error-notice.js';
import { exactTime, formatNumber, zoneName } from '../common/format.js';
import { Icon, Spinner } from '../common/icon.js';
import { html, useCallback, useEffect, useRef } from '../common/react.js';
import { useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';
import { useView } from '../view/navigation.js';
import { count } from './counts.js';
import { Histogram } from './histogram.js';
import { TopLists } from './top-lists.js';

/** A count is made again for new events, but so seldom that counting takes a small share of the time. */
const SHORTEST_PAUSE = 3000;
const PAUSE_TO_DURATION = 20;

/**
 * @param {import('../api/operations.js').Filter} filter
 * @param {number} arrivals how many events Live has brought
 */
function useCounts(filter, arrivals) {
  const { client, directory } = useSession();
  const { zone } = useView();
  const ask = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      const askedAt = Date.now();
      const { totals, timeline } = await count(client, filter, zoneName(zone), signal);
      directory.learnEventTypes(totals.byEventType);
      directory.learn(
        'User',
        totals.byActor.map(({ actor }) => actor),
      );
      directory.learn(
        'Dataset',
        totals.byDataset.map(({ dataset }) => dataset),
      );
      const pause = Math.max(SHORTEST_PAUSE, PAUSE_TO_DURATION * (Date.now() - askedAt));
      return { totals, timeline, askedAt, againAt: askedAt + pause };
    },
    [client, directory, filter, zone],
  );
  const answer = useAnswer(ask);

  const counted = useRef(arrivals);
  const { value, isLoading, reload } = answer;
  useEffect(() => {
    if (!value || isLoading || arrivals === counted.current) return;
    const timer = setTimeout(() => {
      counted.current = arrivals;
      reload();
    }, value.againAt - Date.now());
    return () => clearTimeout(timer);
  }, [value, isLoading, reload, arrivals]);
  return answer;
}

/** @param {{error: ApiError, isFilling: boolean, onRetry: () => void}} props */
const TooMany = ({ error, isFilling, onRetry }) => html`
  <div className="notice warning" role="status">
    <${Icon} name="info" />
    <div>
      <strong>Too many to count${error.code === 'TIMEOUT' && ' in time'}</strong>
      <p>
        ${isFilling ? 'They will be counted once the index is filled.' : 'Choose a shorter time range for totals.'}
        ${' '}The table and the exports do not need a count.
      </p>
      <small>${error.message}</small>
    </div>
    ${error.isTransient && html`<button type="button" onClick=${onRetry}>Try again</button>`}
  </div>
`;

/**
 * The total, the histogram and the top lists. They are asked for apart from the table.
 *
 * @param {{filter: import('../api/operations.js').Filter, arrivals: number, isFilling: boolean}} props
 */
export function Summary({ filter, arrivals, isFilling }) {
  const { zone } = useView();
  const { value, error, reload } = useCounts(filter, arrivals);

  if (error?.isTooMuch)
    return html`<${TooMany} error=${error} isFilling=${isFilling} onRetry=${reload} />`;
  if (error)
    return html`<${ErrorNotice} title="Events could not be counted" error=${error} onRetry=${reload} />`;
  if (!value) {
    return html`
      <section className="summary card counting" aria-label="Summary" aria-busy="true">
        <p role="status"><${Spinner} /> Counting…</p>
      </section>
    `;
  }

  const { totals, timeline, askedAt } = value;
  return html`
    <section className="summary card" aria-label="Summary">
      <div className="over-time">
        <div className="summary-head">
          <h2><span className="total">${formatNumber(totals.count)}</span> ${totals.count === 1 ? 'event' : 'events'}</h2>
          <small>as of ${exactTime(askedAt, zone).slice(11)}</small>
        </div>
        ${
          timeline instanceof ApiError
            ? html`<${ErrorNotice} title="The histogram could not be drawn" error=${timeline} onRetry=${reload} />`
            : timeline && html`<${Histogram} timeline=${timeline} />`
        }
      </div>
      ${totals.count > 0 && html`<${TopLists} totals=${totals} />`}
    </section>
  `;
}
