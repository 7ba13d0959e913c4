import { eventCount, groupCount, formatNumber } from '../common/format.js';
import { ErrorNotice, Notice, Waiting } from '../common/notice.js';
import { Fragment, html, useCallback, useEffect, useMemo } from '../common/react.js';
import { useSession } from '../common/session.js';
import { useCounting } from '../summary/use-counting.js';
import { useView } from '../view/navigation.js';
import { GroupControls } from './group-controls.js';
import { GroupTable } from './group-table.js';
import { readGroups } from './groups.js';

/** @import { ReactNode } from 'react' */
/** @import { ApiError } from '../api/api-error.js' */
/** @import { Filter } from '../api/operations.js' */
/** @import { ScreenCounts } from '../export/use-export.js' */
/** @import { GroupKey } from '../view/view.js' */

/** @param {{error: ApiError, onRetry: () => void}} props */
function Failure({ error, onRetry }) {
  if (!error.isTooMuch) {
    return html`<${ErrorNotice} title="The breakdown could not be loaded" error=${error} onRetry=${onRetry} />`;
  }
  const actions = { 'Try again': error.isTransient && onRetry };
  return html`
    <${Notice} title="Too many to break down" tone="warning" actions=${actions}>
      Choose a shorter time range, or larger groups. An export of the breakdown may still work.
    <//>
  `;
}

/**
 * The matching events, in groups.
 *
 * @param {object} props
 * @param {Filter} props.filter
 * @param {number} props.lastArrival when Live last brought an event
 * @param {ScreenCounts} props.counts
 * @param {ReactNode} props.ifEmpty
 */
export function Breakdown({ filter, lastArrival, counts, ifEmpty }) {
  const { client, directory } = useSession();
  const view = useView();
  const { order, zone } = view;
  // Each navigation makes a new array, and only other keys are another question.
  const keys = view.by.join();
  const by = useMemo(() => /** @type {GroupKey[]} */ (keys.split(',')), [keys]);
  const ask = useCallback(
    (/** @type {AbortSignal} */ signal) =>
      readGroups({ client, directory }, filter, { by, order, zone }, signal),
    [client, directory, filter, by, order, zone],
  );
  const { value, error, reload } = useCounting(ask, lastArrival);
  useEffect(() => {
    counts.set('groups', error ? null : value?.counted);
    return () => void counts.delete('groups');
  }, [counts, value, error]);

  function content() {
    if (error)
      return html`<div className="paging"><${Failure} error=${error} onRetry=${reload} /></div>`;
    if (!value) {
      return html`<div className="paging"><${Waiting} text="Grouping…" /><div className="skeleton" /></div>`;
    }
    const { rows, counted } = value;
    if (rows.length === 0) return html`<div className="paging">${ifEmpty}</div>`;
    const end =
      rows.length < counted.groups
        ? `Only the first ${formatNumber(rows.length)} of ${groupCount(counted.groups)} are listed. An export of the breakdown has them all.`
        : `End of the breakdown: ${groupCount(rows.length)}.`;
    return html`
      <${Fragment}>
        <${GroupTable} rows=${rows} by=${by} />
        <div className="paging"><p>${end}</p></div>
      <//>
    `;
  }

  return html`
    <div className="breakdown">
      <${GroupControls}>
        <p className="group-count" role="status">${value && html`<${GroupCount} ...${value} />`}</p>
      <//>
      ${content()}
    </div>
  `;
}

/**
 * Rows that add up to more than the total must not look like a mistake.
 *
 * @param {Awaited<ReturnType<typeof readGroups>>} props
 */
function GroupCount({ rows, counted: { groups, events } }) {
  if (groups === 0) return null;
  const overlap = rows.reduce((sum, { count }) => sum + count, 0) > events;
  const listed = rows.length < groups ? `The first ${formatNumber(rows.length)} of ` : '';
  return html`
    <${Fragment}>
      <strong>${listed}${groupCount(groups)}</strong>
      ${overlap && html`<small>Some of the ${eventCount(events)} are in more than one group.</small>`}
    <//>
  `;
}
