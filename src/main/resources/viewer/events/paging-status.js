import { ErrorNotice } from '../common/error-notice.js';
import { eventCount } from '../common/format.js';
import { Icon, Spinner } from '../common/icon.js';
import { Fragment, html } from '../common/react.js';
import { filterQuery } from '../view/view.js';
import { useView } from '../view/navigation.js';

/**
 * What lies below the last row: more to load, the end, or a failure. None may pass for another.
 *
 * @param {{pages: import('./use-pages.js').Pages, count: number}} props
 */
export function PagingStatus({ pages: { status, error, stop, resume }, count }) {
  const isFiltered = filterQuery(useView()) !== '';
  const found = count > 0 ? `${eventCount(count)} found so far` : 'Nothing found so far';
  const looks = {
    loading: () =>
      count > 0
        ? html`<p><${Spinner} /> Loading more…</p>`
        : html`<${Fragment}><p><${Spinner} /> Loading events…</p><div className="skeleton" /><//>`,
    searching: () => html`
      <div className="notice">
        <${Spinner} />
        <div><strong>Still searching…</strong><p>${found}. Older events are being read.</p></div>
        <button type="button" onClick=${stop}>Stop</button>
      </div>
    `,
    stopped: () => html`
      <div className="notice warning">
        <${Icon} name="info" />
        <div><strong>Search stopped</strong><p>${found}. Older events have not been read.</p></div>
        <button type="button" onClick=${resume}>Keep searching</button>
      </div>
    `,
    failed: () => html`
      <${ErrorNotice}
        title=${count > 0 ? 'Older events could not be loaded' : 'Events could not be loaded'}
        error=${error}
        onRetry=${resume}
      />
    `,
    complete: () =>
      count > 0
        ? html`<p>End of results: ${eventCount(count)}.</p>`
        : html`
            <div className="empty">
              <${Icon} name="search" />
              <strong>${isFiltered ? 'No events match' : 'The log has no events'}</strong>
              ${isFiltered && html`<p>Try fewer words, a longer time range, or remove a filter.</p>`}
            </div>
          `,
  };
  return html`<div className="paging" data-status=${status} aria-live="polite">${looks[status]()}</div>`;
}
