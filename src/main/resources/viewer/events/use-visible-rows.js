import { useLayoutEffect, useRef, useState } from '../common/react.js';

/** Rows drawn beyond each edge of the window. The range moves in steps of half as many. */
const MARGIN = 16;
const STEP = MARGIN / 2;

/**
 * Which rows are near the window, as the page scrolls. Only those are drawn, so a long table costs
 * no more than a short one. When rows join above, the ones being read stay where they are.
 *
 * @param {{id: string}[]} rows each as high as the style `--row-height` says
 */
export function useVisibleRows(rows) {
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
      const first = Math.floor(Math.max(0, index) / STEP) * STEP;
      const from = Math.max(0, first - MARGIN);
      const to = first + STEP + Math.ceil(innerHeight / rowHeight()) + MARGIN;
      setRange((range) => (range[0] === from && range[1] === to ? range : [from, to]));
    };
    measure();
    const listening = new AbortController();
    addEventListener('scroll', measure, { signal: listening.signal });
    addEventListener('resize', measure, { signal: listening.signal });
    return () => listening.abort();
  }, [rows]);

  return { body, start, end };
}
