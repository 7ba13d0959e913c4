import { DAY, clockTime, eventCount, narrowed } from '../common/format.js';
import { html, useLayoutEffect, useMemo, useRef, useState } from '../common/react.js';
import { navigate, useView } from '../view/navigation.js';
import { MARGINS, drawChart } from './chart.js';

/** @import { Interval } from '../api/operations.js' */
/** @import { Zone } from '../common/format.js' */
/** @import { Bar } from './bars.js' */
/** @import { Timeline } from './counts.js' */

/** @typedef {import('react').PointerEvent<HTMLElement>} PointerEvent */

/**
 * @param {Bar[]} bars neighbours
 * @param {Interval} interval
 * @param {Zone} zone
 */
function describe(bars, interval, zone) {
  const [{ start }, { end }] = [bars[0], bars[bars.length - 1]];
  // Dates are read at noon, since a day that was counted at a fixed offset may be an hour out.
  const [first, last] =
    interval === 'MINUTE' || interval === 'HOUR'
      ? [start, end].map((time) => clockTime(time, zone).slice(0, -3))
      : [start + DAY / 2, end - DAY / 2].map((noon) => clockTime(noon, zone).slice(0, -9));
  const events = eventCount(bars.reduce((sum, { count }) => sum + count, 0));
  const sameDate = first.slice(0, 11);
  return last === first
    ? `${first}: ${events}`
    : `${first} to ${last.replace(sameDate, '')}: ${events}`;
}

/**
 * Whole bars are selected, by mouse, touch or keyboard, and become the time range.
 *
 * @param {{timeline: Timeline, logStart: number, logEnd: number}} props
 */
export function Histogram({ timeline, logStart, logEnd }) {
  // A time that has expired, or has not been read, must not be drawn as one with no events.
  const bars = useMemo(
    () =>
      timeline.bars.filter(
        ({ start, end, count }) => count > 0 || (logStart < end && start < logEnd),
      ),
    [timeline, logStart, logEnd],
  );
  const { interval } = timeline;
  const [from, to] = [bars[0].start, bars[bars.length - 1].end];
  const view = useView();
  const canvas = useRef(/** @type {HTMLDivElement | null} */ (null));
  useLayoutEffect(() => {
    if (canvas.current) return drawChart(canvas.current, bars, view.zone);
  }, [bars, view.zone]);

  // Times rather than indexes, since a new count may bring other bars in the middle of a drag.
  const [selection, select] = useState(
    /** @type {{anchor: number, focus: number} | null} */ (null),
  );
  /** @param {number} time */
  const indexAt = (time) =>
    Math.max(
      0,
      bars.findLastIndex(({ start }) => start <= time),
    );
  /** @type {(anchor: number, focus: number) => Bar[]} */
  const between = (anchor, focus) =>
    bars.slice(indexAt(Math.min(anchor, focus)), indexAt(Math.max(anchor, focus)) + 1);
  const selected = selection ? between(selection.anchor, selection.focus) : [];
  const focused = indexAt(selection?.focus ?? to);

  /** @param {Bar[]} chosen */
  const narrowTo = (chosen) =>
    navigate({ ...view, ...narrowed(view, chosen[0].start, chosen[chosen.length - 1].end) });

  /** @param {PointerEvent} pointer */
  function timeAt({ clientX, currentTarget }) {
    const { left, width } = currentTarget.getBoundingClientRect();
    return (
      from +
      ((to - from) * (clientX - left - MARGINS.left)) / (width - MARGINS.left - MARGINS.right)
    );
  }

  /** @param {PointerEvent} pointer */
  const isDragging = ({ currentTarget, pointerId }) => currentTarget.hasPointerCapture(pointerId);

  /** @param {PointerEvent} pointer */
  function startDrag(pointer) {
    if (pointer.button !== 0) return;
    pointer.currentTarget.setPointerCapture(pointer.pointerId);
    select({ anchor: timeAt(pointer), focus: timeAt(pointer) });
  }

  /** @param {PointerEvent} pointer */
  function move(pointer) {
    const [focus, keepsAnchor] = [timeAt(pointer), isDragging(pointer)];
    select((last) => ({ anchor: keepsAnchor && last ? last.anchor : focus, focus }));
  }

  /** @param {PointerEvent} pointer */
  function endDrag(pointer) {
    if (selection && isDragging(pointer)) narrowTo(between(selection.anchor, timeAt(pointer)));
  }

  /** @param {import('react').KeyboardEvent} press */
  function onKeyDown(press) {
    const target = {
      ArrowLeft: focused - 1,
      ArrowRight: focused + 1,
      Home: 0,
      End: bars.length - 1,
    }[press.key];
    if (press.key === 'Enter' && selection) narrowTo(selected);
    if (target === undefined || press.altKey) return;
    press.preventDefault();
    const focus = (bars[target] ?? bars[focused]).start;
    select({ anchor: press.shiftKey && selection ? selection.anchor : focus, focus });
  }

  /** @param {number} span */
  const share = (span) => `${(100 * span) / (to - from)}%`;
  const shaded = selection && {
    left: share(selected[0].start - from),
    width: share(selected[selected.length - 1].end - selected[0].start),
  };
  const reading = describe(selection ? selected : [bars[focused]], interval, view.zone);
  return html`
    <div className="histogram">
      <div
        className="plot"
        role="slider"
        tabIndex="0"
        aria-label="Events over time"
        aria-description="Shift and the arrow keys select a stretch. Enter makes it the time range."
        aria-valuemin="0"
        aria-valuemax=${bars.length - 1}
        aria-valuenow=${focused}
        aria-valuetext=${reading}
        onPointerDown=${startDrag}
        onPointerMove=${move}
        onPointerUp=${endDrag}
        onPointerLeave=${() => select(null)}
        onFocus=${() => select((last) => last ?? { anchor: to, focus: to })}
        onBlur=${() => select(null)}
        onKeyDown=${onKeyDown}
      >
        <div className="canvas" ref=${canvas} />
        <div className="bars" style=${MARGINS}>
          ${shaded && html`<div className="selection" style=${shaded} />`}
        </div>
      </div>
      <small className=${selection ? 'reading' : ''} aria-hidden="true">
        ${selection ? reading : `Events per ${interval.toLowerCase()}. Drag to narrow the range.`}
      </small>
    </div>
  `;
}
