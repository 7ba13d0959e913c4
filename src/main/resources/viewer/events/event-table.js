import { zoneName } from '../common/format.js';
import { useLongTable } from '../common/long-table.js';
import { html, useEffect } from '../common/react.js';
import { useView } from '../view/navigation.js';
import { EventRow } from './event-row.js';

/** @import { Pages } from './paging.js' */
/** @import { Row } from './rows.js' */

/** The next page is asked for while this many rows are still to be drawn. */
const READ_AHEAD = 50;

/** @param {{rows: Row[], pages: Pages}} props */
export function EventTable({ rows, pages: { readNext, status } }) {
  const { zone } = useView();
  const { tbody, end, isSeekingPlace } = useLongTable(
    rows,
    status === 'complete',
    (row, index) => html`<${EventRow} key=${row.id} row=${row} index=${index} />`,
  );

  const needsMore = isSeekingPlace || end + READ_AHEAD >= rows.length;
  useEffect(() => {
    const request = new AbortController();
    if (needsMore) readNext(request.signal);
    return () => request.abort();
  }, [needsMore, readNext]);

  return html`
    <table
      aria-label="Events, newest first"
      aria-rowcount=${status === 'complete' ? rows.length + 1 : -1}
      hidden=${rows.length === 0}
    >
      <thead>
        <tr aria-rowindex="1">
          <th scope="col" className="time" aria-sort="descending">Time (${zoneName(zone)})</th>
          <th scope="col" className="type">Event</th>
          <th scope="col" className="actor">Actor</th>
          <th scope="col" className="target">Target</th>
          <th scope="col" className="project">Project</th>
          <th scope="col" className="details">Details</th>
        </tr>
      </thead>
      ${tbody}
    </table>
  `;
}
