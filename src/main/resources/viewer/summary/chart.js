// Draws the histogram with uPlot, which counts in seconds. Selecting is left to histogram.js.

/** @import { Zone } from '../common/format.js' */
/** @import { Bar } from './bars.js' */

/** Room around the bars, in pixels, for the axes' labels. */
export const MARGINS = { top: 8, right: 26, bottom: 26, left: 38 };

/** Each row: the least step in seconds, its label, and the labels for a new year, month and day. */
const TIME_LABELS = [
  [365 * 86_400, '{YYYY}', null, null, null, null, null, null, 0],
  [28 * 86_400, '{MMM}', '{MMM} {YYYY}', null, null, null, null, null, 0],
  [86_400, '{D} {MMM}', null, null, null, null, null, null, 0],
  [60, '{HH}:{mm}', '{D} {MMM}', '{D} {MMM}', '{D} {MMM}', null, null, null, 0],
  [0, '{HH}:{mm}:{ss}', null, null, null, null, null, null, 0],
];

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumFractionDigits: 1 });

/**
 * uPlot's own bars all have one width, which months and the days of a clock change do not.
 *
 * @param {import('uplot')} plot
 * @param {Bar[]} bars
 */
function outline(plot, bars) {
  const path = new Path2D();
  const floor = plot.valToPos(0, 'y', true);
  for (const { start, end, count } of bars.filter((bar) => bar.count > 0)) {
    const [left, right] = [start, end].map((time) =>
      Math.round(plot.valToPos(time / 1000, 'x', true)),
    );
    const gap = right - left > 3 ? Math.round(devicePixelRatio) : 0;
    // One event beside thousands must not look like none.
    const height = Math.max(2 * devicePixelRatio, floor - plot.valToPos(count, 'y', true));
    path.rect(left, floor - height, Math.max(1, right - left - gap), height);
  }
  return path;
}

/**
 * @param {HTMLElement} element
 * @param {Bar[]} bars
 * @param {Zone} zone
 */
export function drawChart(element, bars, zone) {
  const [from, to] = [bars[0].start, bars[bars.length - 1].end];
  const style = getComputedStyle(element);
  /** @param {string} name */
  const colour = (name) => () => style.getPropertyValue(name);
  const axis = {
    stroke: colour('--muted'),
    font: `11px ${style.fontFamily}`,
    ticks: { show: false },
  };
  const peak = Math.max(...bars.map(({ count }) => count));

  const chart = new uPlot(
    {
      width: element.clientWidth,
      height: element.clientHeight,
      padding: [MARGINS.top, MARGINS.right, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      tzDate: (seconds) =>
        zone === 'utc' ? uPlot.tzDate(new Date(seconds * 1000), 'UTC') : new Date(seconds * 1000),
      scales: { x: { range: [from / 1000, to / 1000] }, y: { range: [0, peak] } },
      axes: [
        { ...axis, size: MARGINS.bottom, space: 64, grid: { show: false }, values: TIME_LABELS },
        {
          ...axis,
          size: MARGINS.left,
          space: 28,
          grid: { stroke: colour('--line'), width: 1 },
          incrs: Array.from({ length: 30 }, (_, i) => [1, 2, 5][i % 3] * 10 ** Math.floor(i / 3)),
          values: (_, counts) => counts.map((count) => compact.format(count)),
        },
      ],
      series: [
        {},
        {
          fill: colour('--bar'),
          width: 0,
          points: { show: false },
          paths: (plot) => ({ fill: outline(plot, bars) }),
        },
      ],
    },
    [bars.map(({ start, end }) => (start + end) / 2000), bars.map(({ count }) => count)],
    element,
  );

  const sizes = new ResizeObserver(() =>
    chart.setSize({ width: element.clientWidth, height: element.clientHeight }),
  );
  sizes.observe(element);
  const darkMode = matchMedia('(prefers-color-scheme: dark)');
  darkMode.onchange = () => chart.redraw();
  return () => {
    darkMode.onchange = null;
    sizes.disconnect();
    chart.destroy();
  };
}
