// The gateway's warnings about the filter on the screen, in the viewer's words. SHORT_PAGE needs no
// notice, since the table reads on by itself. The viewer also asks for ranges of its own, for Live
// and the histogram. Nobody chose those, so their warnings must never be passed in here.

import { exactTime, fromTimestamp } from '../common/format.js';
import { Notice } from '../common/notice.js';
import { Fragment, html } from '../common/react.js';
import { withList } from '../view/conditions.js';
import { navigate, useView } from '../view/navigation.js';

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
 * A mistyped event type must not pass for one that never happened.
 *
 * @param {{eventType: string, suggestion: string}} props
 */
function TypeWarning({ eventType, suggestion }) {
  const view = useView();
  const lists = /** @type {const} */ (['eventTypes', 'excludeEventTypes']);

  function correct() {
    let corrected = view;
    for (const list of lists) {
      const names = view.lists[list]?.map((name) => (name === eventType ? suggestion : name));
      corrected = withList(corrected, list, names ?? []);
    }
    navigate(corrected);
  }

  const isListed = lists.some((list) => view.lists[list]?.includes(eventType));
  return html`
    <${Notice} title="Unknown event type" tone="warning" actions=${{ 'Use the nearest': isListed && correct }}>
      No known event type is called “<bdi>${eventType}</bdi>”. The nearest is “<bdi>${suggestion}</bdi>”.
    <//>
  `;
}

const OperatorWarning = () => html`
  <${Notice} title="AND, OR and NOT were searched for as words" tone="warning">
    An event must have every word of a search. For alternatives, choose several values in a picker. To
    leave something out, use the − beside it in a top list or in the breakdown.
  <//>
`;

/**
 * The log's start moves with the clock, so a later count may be cut short where the table was not.
 *
 * @param {{warnings: Warning[]}} props of the table and of the counts, so most come twice
 */
export function Warnings({ warnings }) {
  const starts = warnings
    .filter((warning) => warning.code === 'BEFORE_RETENTION')
    .map(({ retainedFrom }) => Date.parse(retainedFrom));
  const suggestions = new Map(
    warnings
      .filter((warning) => warning.code === 'UNKNOWN_EVENT_TYPE')
      .map(({ eventType, suggestion }) => [eventType, suggestion]),
  );
  return html`
    <${Fragment}>
      ${starts.length > 0 && html`<${RetentionWarning} start=${Math.max(...starts)} />`}
      ${[...suggestions].map(
        ([name, suggestion]) =>
          html`<${TypeWarning} key=${name} eventType=${name} suggestion=${suggestion} />`,
      )}
      ${warnings.some(({ code }) => code === 'NO_SEARCH_OPERATORS') && html`<${OperatorWarning} />`}
    <//>
  `;
}
