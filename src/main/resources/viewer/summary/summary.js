import { ApiError } from '../api/api-error.js';
import { ErrorNotice } from '../common/error-notice.js';
import { exactTime, formatNumber } from '../common/format.js';
import { Icon, Spinner } from '../common/icon.js';
import { html } from '../common/react.js';
import { useView } from '../view/navigation.js';
import { Histogram } from './histogram.js';
import { TopLists } from './top-lists.js';
import { useCounts } from './use-counts.js';

/** @typedef {import('../shell/index-progress.js').IndexState} IndexState */

/** @param {{error: ApiError, index: IndexState, onRetry: () => void}} props */
function TooMany({ error, index, onRetry }) {
  let remedy = 'Choose a shorter time range';
  if (!index.isFilled) remedy += ', or ask whoever runs this gateway to turn on its index';
  if (index.progress) remedy = 'They will be counted once the index is filled';
  return html`
    <div className="notice warning" role="status">
      <${Icon} name="info" />
      <div>
        <strong>Too many to count${error.code === 'TIMEOUT' && ' in the time allowed'}</strong>
        <p>${remedy}. The table and the exports still work.</p>
      </div>
      ${error.isTransient && html`<button type="button" onClick=${onRetry}>Try again</button>`}
    </div>
  `;
}

/**
 * The total, the histogram and the top lists. They are asked for apart from the table.
 *
 * @param {{filter: import('../api/operations.js').Filter, arrivals: number, index: IndexState}} props
 */
export function Summary({ filter, arrivals, index }) {
  const { zone } = useView();
  const { value, error, reload } = useCounts(filter, arrivals);

  if (error?.isTooMuch) return html`<${TooMany} error=${error} index=${index} onRetry=${reload} />`;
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
