import { detailOf, nameOf } from '../common/directory.js';
import { clockTime } from '../common/format.js';
import { HistoryLink } from '../common/history-link.js';
import { Fragment, html, memo } from '../common/react.js';
import { ViewLink, navigate, useView } from '../view/navigation.js';
import { OPENED_FROM_TABLE } from './event-dialog.js';
import { TARGETS, toJson } from './event-parts.js';

/** @typedef {{list: import('../view/view.js').ListName, entity: import('../api/operations.js').Entity}} Named */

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
  const detail =
    others.length === 1 ? `and ${nameOf(others[0].entity)}` : `and ${others.length} more`;
  return html`
    <${Fragment}>
      <div><${HistoryLink} ...${first} /></div>
      ${others.length > 0 ? html`<small data-others=${others.length}>${detail}</small>` : html`<small>${detailOf(first.entity)}</small>`}
    <//>
  `;
}

export const EventRow = memo(
  /** @param {{row: import('./rows.js').Row, index: number}} props */
  function EventRow({ row, index }) {
    const view = useView();
    const opened = { ...view, event: row.id, eventTime: row.timestamp };

    /** @param {import('react').MouseEvent<HTMLElement>} click */
    function open(click) {
      const isOnLink = /** @type {Element} */ (click.target).closest('a');
      if (isOnLink || getSelection()?.toString()) return;
      // The dialog gives the focus back to where it was.
      click.currentTarget.querySelector('a')?.focus({ preventScroll: true });
      navigate(opened, { reason: OPENED_FROM_TABLE });
    }

    const targets = TARGETS.flatMap(({ field, list }) =>
      row[field].map((entity) => ({ list, entity })),
    );
    const projects = row.projects.map((entity) => ({ list: 'projectIds', entity }));
    return html`
      <tr data-event-id=${row.id} aria-rowindex=${index + 2} onClick=${open}>
        <td className="time">
          <${ViewLink} to=${opened} reason=${OPENED_FROM_TABLE} aria-haspopup="dialog">
            <time dateTime=${row.timestamp}>${clockTime(row.time, view.zone)}</time>
          <//>
        </td>
        <td className="type"><code title=${row.eventType}>${row.eventType}</code></td>
        <td className="actor">
          <${Names} named=${row.actor ? [{ list: 'actorIds', entity: row.actor }] : []} />
        </td>
        <td className="target"><${Names} named=${targets} /></td>
        <td className="project"><${Names} named=${projects} /></td>
        <td className="details">${preview(row.details)}</td>
      </tr>
    `;
  },
);
