// What the table of events and the breakdown share: drawing only the rows near the window, keeping
// the reader's place, and moving by keyboard.

import { place, useView } from '../view/navigation.js';
import {
  html,
  startTransition,
  useEffect,
  useLayoutEffect,
  useReducer,
  useRef,
  useState,
} from './react.js';

/** Rows drawn beyond each edge of the window. The range moves in steps of half as many. */
const MARGIN = 12;
const STEP = MARGIN / 2;
const FEWEST_DRAWN = MARGIN + STEP;

/** About as many as a laptop shows under the summary. The rest follow once those are painted. */
const DRAWN_FIRST = 8;

/** A table up to this long is drawn whole, for the browser's Find and for printing. */
const DRAWN_WHOLE = 100;

/** How many rows may have joined above a remembered row before it is taken to have gone. */
const MOST_NEW_ROWS = 2000;

/** @typedef {import('react').RefObject<HTMLTableSectionElement | null>} Body */

/** @param {Element} body */
const rowHeightOf = (body) => parseFloat(getComputedStyle(body).getPropertyValue('--row-height'));

/**
 * Which rows are near the window, as the page scrolls. Only those are drawn, so a long table costs
 * no more than a short one. When anything above grows, the rows being read stay where they are.
 *
 * @param {Body} body
 * @param {{id: string}[]} rows
 */
function useVisibleRange(body, rows) {
  const topmost = useRef(/** @type {{id: string, index: number} | null} */ (null));
  const [range, setRange] = useState([0, DRAWN_FIRST]);

  useLayoutEffect(() => {
    const element = body.current;
    if (!element) return;
    const anchor = topmost.current;
    const moved = anchor ? rows.findIndex(({ id }) => id === anchor.id) : -1;
    if (anchor && moved >= 0) scrollBy(0, (moved - anchor.index) * rowHeightOf(element));

    const measure = () => {
      const rowHeight = rowHeightOf(element);
      const above = Math.floor(-element.getBoundingClientRect().top / rowHeight);
      const index = Math.min(above, rows.length - 1);
      topmost.current = index >= 0 ? { id: rows[index].id, index } : null;
      const first = Math.floor(index / STEP) * STEP;
      const from = Math.max(0, first - MARGIN);
      const to = Math.max(FEWEST_DRAWN, first + Math.ceil(innerHeight / rowHeight) + MARGIN);
      setRange((last) => (last[0] === from && last[1] === to ? last : [from, to]));
    };
    startTransition(measure);
    const listening = new AbortController();
    addEventListener('scroll', measure, { signal: listening.signal });
    addEventListener('resize', measure, { signal: listening.signal });

    const startOfRows = () => element.getBoundingClientRect().top + scrollY;
    let start = startOfRows();
    const layout = new ResizeObserver(() => {
      const fillsTheWindow = scrollY > 0 && start - scrollY < innerHeight / 2;
      const shift = startOfRows() - start;
      start += shift;
      if (fillsTheWindow && shift !== 0) scrollBy(0, shift);
    });
    layout.observe(document.body);
    return () => {
      listening.abort();
      layout.disconnect();
    };
  }, [body, rows]);

  return rows.length < DRAWN_WHOLE ? [0, rows.length] : range;
}

/**
 * Tells navigation where the reader is, and scrolls there again after Back.
 *
 * @param {Body} body
 * @param {{id: string}[]} rows
 * @param {boolean} hasAllRows
 */
function usePlace(body, rows, hasAllRows) {
  const view = useView();
  const [, renderAgain] = useReducer((renders) => renders + 1, 0);
  const toFocus = useRef(/** @type {number | null} */ (null));

  useLayoutEffect(() => {
    const element = body.current;
    if (!element || rows.length === 0) return;
    /** @param {number} index */
    const topOf = (index) => element.getBoundingClientRect().top + index * rowHeightOf(element);

    const wanted = place.toRestore;
    if (wanted) {
      const found = rows.findIndex(({ id }) => id === wanted.id);
      // The page can scroll that far only once the rows below are there too.
      const needed = found < 0 ? wanted.index + MOST_NEW_ROWS : found + 4 * MARGIN;
      if (hasAllRows || rows.length > needed) {
        toFocus.current = found < 0 ? Math.min(wanted.index, rows.length - 1) : found;
        scrollBy(0, topOf(toFocus.current) - wanted.top);
        place.toRestore = undefined;
        renderAgain();
      }
    }

    place.read = () => {
      const focused = Number(element.querySelector('tr:focus-within')?.ariaRowIndex) - 2;
      const isInSight = topOf(focused) > 0 && topOf(focused) < innerHeight;
      const topmost = Math.max(0, Math.ceil(-topOf(0) / rowHeightOf(element)));
      const index = isInSight ? focused : Math.min(topmost, rows.length - 1);
      return scrollY > 0 ? { id: rows[index].id, index, top: topOf(index) } : undefined;
    };
    return () => void (place.read = undefined);
  }, [body, rows, hasAllRows, view]);

  // The row is drawn only after the scroll, so this looks for it after each render.
  useEffect(() => {
    if (toFocus.current === null) return;
    const link = body.current?.querySelector(`[aria-rowindex="${toFocus.current + 2}"] a`);
    if (link instanceof HTMLElement) {
      link.focus({ preventScroll: true });
      toFocus.current = null;
    }
  });

  // Someone who has begun to move about must not be carried off.
  useEffect(() => {
    const listening = new AbortController();
    /** @param {Event} input */
    function giveUp(input) {
      const isSwipeBack =
        input instanceof WheelEvent && Math.abs(input.deltaX) >= Math.abs(input.deltaY);
      if (isSwipeBack || !place.toRestore) return;
      place.toRestore = undefined;
      renderAgain();
    }
    for (const type of ['wheel', 'pointerdown', 'keydown']) {
      addEventListener(type, giveUp, { signal: listening.signal, passive: true });
    }
    return () => listening.abort();
  }, []);
  return Boolean(place.toRestore);
}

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

/**
 * A click anywhere in a row follows the row's first link, unless it selects text.
 *
 * @param {import('react').MouseEvent} click
 */
function followRow(click) {
  const target = /** @type {Element} */ (click.target);
  if (target.closest('a, button') || getSelection()?.toString()) return;
  const link = target.closest('tr')?.querySelector('a');
  link?.focus({ preventScroll: true }); // A dialog gives the focus back to where it was.
  link?.click();
}

/** @param {{rows: number}} props */
const Spacer = ({ rows }) =>
  rows > 0 &&
  html`<tr aria-hidden="true" style=${{ height: `calc(${rows} * var(--row-height))` }} />`;

/**
 * @template {{id: string}} Row
 * @param {Row[]} rows each as high as the style `--row-height` says
 * @param {boolean} hasAllRows
 * @param {(row: Row, index: number) => import('react').ReactNode} drawRow
 */
export function useLongTable(rows, hasAllRows, drawRow) {
  const body = useRef(/** @type {HTMLTableSectionElement | null} */ (null));
  const [start, end] = useVisibleRange(body, rows);
  const isSeekingPlace = usePlace(body, rows, hasAllRows);
  const tbody = html`
    <tbody ref=${body} onKeyDown=${moveBetweenRows} onClick=${followRow}>
      <${Spacer} rows=${start} />
      ${rows.slice(start, end).map((row, i) => drawRow(row, start + i))}
      <${Spacer} rows=${rows.length - end} />
    </tbody>
  `;
  return { tbody, end, isSeekingPlace };
}
