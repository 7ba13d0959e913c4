import { ApiError } from '../api/api-error.js';
import { ErrorNotice, Notice, Waiting } from '../common/notice.js';
import { exactTime, formatNumber } from '../common/format.js';

import { html } from '../common/react.js';
import { useView } from '../view/navigation.js';
import { Histogram } from './histogram.js';
import { TopLists } from './top-lists.js';
import { useCounts } from './use-counts.js';

/** @import { Filter } from '../api/operations.js' */
/** @import { IndexState } from '../shell/index-progress.js' */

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
 * @param {{filter: Filter, arrivals: number, index: IndexState}} props
 */
export function Summary({ filter, arrivals, index }) {
  const { zone } = useView();
  const { value, error, reload } = useCounts(filter, arrivals);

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
  const noun = totals.count === 1 ? 'event' : 'events';
  return html`
    <section className="summary card" aria-label="Summary">
      <div className="over-time">
        <div className="summary-head">
          <h2><span className="total">${formatNumber(totals.count)}</span> ${noun}</h2>
          <small>as of ${exactTime(askedAt, zone).slice(11)}</small>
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
