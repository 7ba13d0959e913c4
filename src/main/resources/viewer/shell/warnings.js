// The gateway's warnings about the filter on the screen. The viewer also asks for ranges of its own,
// for Live and the histogram. Nobody chose those, so their warnings must never be passed in here.

import { exactTime, fromTimestamp } from '../common/format.js';
import { Notice } from '../common/notice.js';
import { Fragment, html } from '../common/react.js';
import { TypeWarning } from '../filters/type-warning.js';
import { useView } from '../view/navigation.js';

/** @import { Warning } from '../api/results.js' */

/**
 * Events that have expired must not pass for events that never happened.
 *
 * @param {{start: number}} props when the log begins
 */
function RetentionWarning({ start }) {
  const { maximum, zone } = useView();
  const isWhollyBefore = (fromTimestamp(maximum) ?? Infinity) <= start;
  const title = `${isWhollyBefore ? 'This' : 'Part of this'} time range is no longer kept`;
  return html`
    <${Notice} title=${title} tone="warning" icon="alert">
      The gateway keeps events from ${exactTime(start, zone)} on. Earlier events are missing from the
      table, the counts and the exports.
    <//>
  `;
}

/**
 * The log's start moves with the clock, so a later count may be cut short where the table was not.
 *
 * @param {{ofTable: Warning[], ofCounts: Warning[]}} props
 */
export function Warnings({ ofTable, ofCounts }) {
  const starts = [...ofTable, ...ofCounts]
    .filter((warning) => warning.code === 'BEFORE_RETENTION')
    .map(({ retainedFrom }) => Date.parse(retainedFrom));
  return html`
    <${Fragment}>
      ${starts.length > 0 && html`<${RetentionWarning} start=${Math.max(...starts)} />`}
      ${ofTable
        .filter((warning) => warning.code === 'UNKNOWN_EVENT_TYPE')
        .map((warning, i) => html`<${TypeWarning} key=${i} warning=${warning} />`)}
    <//>
  `;
}
