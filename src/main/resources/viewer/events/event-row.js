import { detailOf, nameOf } from '../common/directory.js';
import { clockTime } from '../common/format.js';
import { Fragment, html, memo } from '../common/react.js';
import { ViewLink, useView } from '../view/navigation.js';
import {
  FindingMark,
  HistoryLink,
  OPENED_FROM_TABLE,
  TARGETS,
  TypeLabel,
  toJson,
} from './event-parts.js';

/** @import { Named } from './event-parts.js' */
/** @import { Row } from './rows.js' */

const LONGEST_PREVIEW = 200;

/** @param {Record<string, unknown>} details */
const preview = (details) =>
  Object.entries(details)
    .map(([key, value]) => `${key}: ${typeof value === 'string' ? value : toJson(value)}`)
    .join(', ')
    .slice(0, LONGEST_PREVIEW);

/**
 * A cell has room for one name and a line under it. It says how many it leaves out.
 *
 * @param {{named: Named[]}} props
 */
function Names({ named: [first, ...others] }) {
  if (!first) return html`<span className="muted">—</span>`;
  const rest = others.length === 1 ? nameOf(others[0].entity) : `${others.length} more`;
  return html`
    <${Fragment}>
      <div><${HistoryLink} ...${first} /></div>
      <small data-others=${others.length || undefined}>
        ${others.length > 0 ? `and ${rest}` : detailOf(first.entity)}
      </small>
    <//>
  `;
}

export const EventRow = memo(
  /** @param {{row: Row, index: number}} props */
  function EventRow({ row, index }) {
    const view = useView();
    const opened = { ...view, event: row.id, eventTime: row.timestamp };

    const targets = TARGETS.flatMap(({ field, list }) =>
      row[field].map((entity) => ({ list, entity })),
    );
    const projects = row.projects.map((entity) => ({ list: 'inProjectIds', entity }));
    return html`
      <tr className="row" data-event-id=${row.id} aria-rowindex=${index + 2}>
        <td className="time">
          <${ViewLink} to=${opened} reason=${OPENED_FROM_TABLE} aria-haspopup="dialog">
            <time dateTime=${row.timestamp}>${clockTime(row.time, view.zone)}</time>
          <//>
        </td>
        <td className="type">
          <${TypeLabel} type=${row.type} />
          ${row.findings.map((finding) => html`<${FindingMark} key=${finding} finding=${finding} />`)}
        </td>
        <td className="actor">
          <${Names} named=${row.actor ? [{ list: 'person', entity: row.actor }] : []} />
        </td>
        <td className="target"><${Names} named=${targets} /></td>
        <td className="project"><${Names} named=${projects} /></td>
        <td className="details">${preview(row.details)}</td>
      </tr>
    `;
  },
);
