import { Fragment, html, useMemo, useState } from '../common/react.js';
import { EventDialog } from '../events/event-dialog.js';
import { EventTable } from '../events/event-table.js';
import { LiveStatus, useLive } from '../events/live.js';
import { PagingStatus, usePages } from '../events/paging.js';
import { mergeRows } from '../events/rows.js';

import { Summary } from '../summary/summary.js';
import { useView } from '../view/navigation.js';
import { toFilter } from '../view/view.js';

/** @import { IndexState } from './index-progress.js' */

/**
 * All that one filter finds. Another filter gets a new instance, so an answer that comes late has
 * nowhere to land.
 *
 * @param {{index: IndexState}} props
 */
export function Results({ index }) {
  const view = useView();
  const [filter] = useState(() => toFilter(view));
  const pages = usePages(filter);
  const live = useLive(filter, view.live);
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
    />
  `;
  const opened = view.event ? rows.find(({ id }) => id === view.event) : undefined;
  const dialog = html`
    <${EventDialog} key=${view.event} id=${view.event} timestamp=${view.eventTime} row=${opened} />
  `;
  return html`
    <${Fragment}>
      ${!hasFailed && summary}
      <section className="events card" aria-label="Events">
        ${view.live && html`<${LiveStatus} live=${live} />`}
        <${EventTable} rows=${rows} pages=${pages} />
        <${PagingStatus} pages=${pages} count=${rows.length} />
      </section>
      ${view.event && dialog}
    <//>
  `;
}
