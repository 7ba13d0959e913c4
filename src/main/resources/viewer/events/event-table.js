import { zoneName } from '../common/format.js';
import { html, useEffect, useLayoutEffect, useRef, useState } from '../common/react.js';
import { useView } from '../view/navigation.js';
import { EventRow } from './event-row.js';

/** @import { Pages } from './paging.js' */
/** @import { Row } from './rows.js' */

/** Rows drawn beyond each edge of the window. The range moves in steps of half as many. */
const MARGIN = 12;
const STEP = MARGIN / 2;

/** A table up to this long is drawn whole, for the browser's Find and for printing. */
const DRAWN_WHOLE = 100;

/**
 * Which rows are near the window, as the page scrolls. Only those are drawn, so a long table costs
 * no more than a short one. When rows join above, the ones being read stay where they are.
 *
 * @param {{id: string}[]} rows each as high as the style `--row-height` says
 */
function useVisibleRows(rows) {
  const body = useRef(/** @type {HTMLTableSectionElement | null} */ (null));
  const topmost = useRef(/** @type {{id: string, index: number} | null} */ (null));
  const [[start, end], setRange] = useState([0, 2 * MARGIN]);

  useLayoutEffect(() => {
    const element = body.current;
    if (!element) return;
    const rowHeight = () => parseFloat(getComputedStyle(element).getPropertyValue('--row-height'));

    const anchor = topmost.current;
    if (anchor && rows[anchor.index]?.id !== anchor.id) {
      scrollBy(0, (rows.findIndex(({ id }) => id === anchor.id) - anchor.index) * rowHeight());
    }

    const measure = () => {
      const above = Math.floor(-element.getBoundingClientRect().top / rowHeight());
      const index = Math.min(above, rows.length - 1);
      topmost.current = index >= 0 ? { id: rows[index].id, index } : null;
      const first = Math.floor(index / STEP) * STEP;
      const from = Math.max(0, first - MARGIN);
      const to = Math.max(2 * MARGIN, first + Math.ceil(innerHeight / rowHeight()) + MARGIN);
      setRange((range) => (range[0] === from && range[1] === to ? range : [from, to]));
    };
    measure();
    const listening = new AbortController();
    addEventListener('scroll', measure, { signal: listening.signal });
    addEventListener('resize', measure, { signal: listening.signal });
    return () => listening.abort();
  }, [rows]);

  return rows.length < DRAWN_WHOLE ? { body, start: 0, end: rows.length } : { body, start, end };
}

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
