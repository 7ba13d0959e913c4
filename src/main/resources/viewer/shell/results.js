import { Fragment, html, useMemo, useState } from '../common/react.js';
import { EventDialog } from '../events/event-dialog.js';
import { EventTable } from '../events/event-table.js';
import { LiveStatus } from '../events/live-status.js';
import { PagingStatus } from '../events/paging-status.js';
import { mergeRows } from '../events/rows.js';
import { useLive } from '../events/use-live.js';
import { usePages } from '../events/use-pages.js';
import { Summary } from '../summary/summary.js';
import { useView } from '../view/navigation.js';
import { toFilter } from '../view/view.js';

/**
 * All that one filter finds. Another filter gets a new instance, so an answer that comes late has
 * nowhere to land.
 *
 * @param {{index: import('./index-progress.js').IndexState}} props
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

  return html`
    <${Fragment}>
      ${
        !hasFailed &&
        html`<${Summary} key=${index.hasJustFilled} filter=${filter} arrivals=${live.rows.length} index=${index} />`
      }
      <section className="events card" aria-label="Events">
        ${view.live && html`<${LiveStatus} live=${live} />`}
        <${EventTable} rows=${rows} pages=${pages} />
        <${PagingStatus} pages=${pages} count=${rows.length} />
      </section>
      ${
        view.event &&
        html`<${EventDialog}
        key=${view.event}
        id=${view.event}
        timestamp=${view.eventTime}
        row=${rows.find(({ id }) => id === view.event)}
      />`
      }
    <//>
  `;
}
