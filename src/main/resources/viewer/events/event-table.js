import { zoneName } from '../common/format.js';
import { html, useEffect } from '../common/react.js';
import { useView } from '../view/navigation.js';
import { EventRow } from './event-row.js';
import { useVisibleRows } from './use-visible-rows.js';

/** @import { Pages } from './paging.js' */
/** @import { Row } from './rows.js' */

/** The next page is asked for while this many rows are still to be drawn. */
const READ_AHEAD = 50;

/** @type {Record<string, 'nextElementSibling' | 'previousElementSibling' | undefined>} */
const NEIGHBOURS = { ArrowDown: 'nextElementSibling', ArrowUp: 'previousElementSibling' };

/** @param {import('react').KeyboardEvent} press */
function moveBetweenRows(press) {
  const neighbour = NEIGHBOURS[press.key];
  const row = /** @type {Element} */ (press.target).closest('tr');
  const link = neighbour && row?.[neighbour]?.querySelector('a');
  if (link) {
    press.preventDefault();
    link.focus();
  }
}

/** @param {{rows: number}} props */
const Spacer = ({ rows }) =>
  rows > 0 &&
  html`<tr aria-hidden="true" style=${{ height: `calc(${rows} * var(--row-height))` }} />`;

/** @param {{rows: Row[], pages: Pages}} props */
export function EventTable({ rows, pages: { readNext, status } }) {
  const { zone } = useView();
  const { body, start, end } = useVisibleRows(rows);

  const isNearTheEnd = end + READ_AHEAD >= rows.length;
  useEffect(() => {
    const request = new AbortController();
    if (isNearTheEnd) readNext(request.signal);
    return () => request.abort();
  }, [isNearTheEnd, readNext]);

  const drawn = rows
    .slice(start, end)
    .map((row, i) => html`<${EventRow} key=${row.id} row=${row} index=${start + i} />`);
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
      <tbody ref=${body} onKeyDown=${moveBetweenRows}>
        <${Spacer} rows=${start} />
        ${drawn}
        <${Spacer} rows=${rows.length - end} />
      </tbody>
    </table>
  `;
}
