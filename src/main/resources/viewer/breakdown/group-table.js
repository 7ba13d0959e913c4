import { detailOf } from '../common/directory.js';
import { clockTime, eventCount, formatNumber, zoneName } from '../common/format.js';
import { useLongTable } from '../common/long-table.js';
import { html, memo, useMemo } from '../common/react.js';
import { useDirectory } from '../common/session.js';
import { LeaveOut } from '../summary/top-lists.js';
import { narrowedTo } from '../view/conditions.js';
import { ViewLink, useView } from '../view/navigation.js';
import { NO_BREAKDOWN, isInterval } from '../view/view.js';
import { headingOf } from './group-controls.js';

/** @import { GroupOrder } from '../api/operations.js' */
/** @import { GroupKey } from '../view/view.js' */
/** @import { Cell, GroupRow } from './groups.js' */

/** @type {Record<GroupOrder, {count?: string, last?: string, interval?: string}>} */
const SORTED_COLUMNS = {
  MOST_EVENTS: { count: 'descending' },
  FEWEST_EVENTS: { count: 'ascending' },
  MOST_RECENT: { last: 'descending' },
  LEAST_RECENT: { last: 'ascending' },
  CHRONOLOGICAL: { interval: 'ascending' },
};

/** @param {Cell} props */
function KeyCell({ name, kind, entity }) {
  const directory = useDirectory();
  const qualifier = entity && kind && directory.qualifierOf(kind, entity);
  return html`
    <td className="key">
      <div><bdi className=${entity === null ? 'no-value' : undefined}>${name}</bdi></div>
      <small>${qualifier || (entity && detailOf(entity))}</small>
    </td>
  `;
}

const Row = memo(
  /** @param {{row: GroupRow, index: number, most: number}} props */
  function Row({ row: { cells, filter, count, firstAt, lastAt }, index, most }) {
    const view = useView();
    const directory = useDirectory();
    const name = cells
      .map((cell) =>
        cell.entity && cell.kind ? directory.distinctNameOf(cell.kind, cell.entity) : cell.name,
      )
      .join(', ');
    /** @param {string} timestamp */
    const timeOf = (timestamp) =>
      html`<time dateTime=${timestamp}>${clockTime(Date.parse(timestamp), view.zone)}</time>`;
    return html`
      <tr className="row" aria-rowindex=${index + 2}>
        ${cells.map((cell, i) => html`<${KeyCell} key=${i} ...${cell} />`)}
        <td className="count" style=${{ '--share': `${(100 * count) / most}%` }}>
          <${ViewLink}
            to=${{ ...narrowedTo(view, filter), ...NO_BREAKDOWN }}
            aria-label=${`${eventCount(count)}: ${name}`}
          >
            ${formatNumber(count)}
          <//>
        </td>
        <td className="first">${timeOf(firstAt)}</td>
        <td className="last">${timeOf(lastAt)}</td>
        <td className="leave-out"><${LeaveOut} name=${name} group=${filter} /></td>
      </tr>
    `;
  },
);

/** @param {{rows: GroupRow[], by: GroupKey[]}} props */
export function GroupTable({ rows, by }) {
  const { order, zone } = useView();
  const most = useMemo(() => Math.max(...rows.map(({ count }) => count)), [rows]);
  const { tbody } = useLongTable(
    rows,
    true,
    (row, index) => html`<${Row} key=${row.id} row=${row} index=${index} most=${most} />`,
  );
  const sorted = SORTED_COLUMNS[order];
  const keyHeadings = by.map(
    (key) => html`
      <th key=${key} scope="col" className="key" aria-sort=${isInterval(key) ? sorted.interval : undefined}>
        ${headingOf(key)}${isInterval(key) && ` (${zoneName(zone)})`}
      </th>
    `,
  );
  return html`
    <table aria-label="Groups" aria-rowcount=${rows.length + 1} style=${{ '--keys': by.length }}>
      <thead>
        <tr aria-rowindex="1">
          ${keyHeadings}
          <th scope="col" className="count" aria-sort=${sorted.count}>Events</th>
          <th scope="col" className="first">First (${zoneName(zone)})</th>
          <th scope="col" className="last" aria-sort=${sorted.last}>Last (${zoneName(zone)})</th>
          <th scope="col" className="leave-out">Leave out</th>
        </tr>
      </thead>
      ${tbody}
    </table>
  `;
}
