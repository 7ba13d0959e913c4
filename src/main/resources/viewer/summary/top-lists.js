import { detailOf, nameOf, typeAsEntity } from '../common/directory.js';
import { formatNumber } from '../common/format.js';
import { Icon } from '../common/icon.js';
import { html } from '../common/react.js';
import { useDirectory } from '../common/session.js';
import { leavingOut, narrowedTo } from '../view/conditions.js';
import { ViewLink, currentView, navigate, useView } from '../view/navigation.js';
import { DIMENSIONS, LISTS, NO_BREAKDOWN } from '../view/view.js';

/** @import { Entity, Filter } from '../api/operations.js' */
/** @import { Dimension } from '../view/view.js' */
/** @import { Totals } from './counts.js' */

/**
 * One value of a dimension, in words and as a filter.
 *
 * @param {Dimension} dimension
 * @param {Entity | null} entity null for the events that have no value
 * @returns {{name: string, filter: Filter}}
 */
export function describeKey(dimension, entity) {
  const { none, list } = DIMENSIONS[dimension];
  return entity
    ? { name: nameOf(entity), filter: { [list]: [entity.id] } }
    : { name: none, filter: { without: [dimension] } };
}

/** @param {{name: string, group: Filter}} props */
export const LeaveOut = ({ name, group }) => html`
  <button
    type="button"
    className="quiet exclude"
    title=${`Leave out ${name}`}
    aria-label=${`Leave out ${name}`}
    onClick=${() => navigate(leavingOut(currentView(), group))}
  >
    <${Icon} name="minus" />
  </button>
`;

/** @param {{dimension: Dimension, entity: Entity | null, count: number, most: number}} props */
function Item({ dimension, entity, count, most }) {
  const { name, filter } = describeKey(dimension, entity);
  const { kind } = LISTS[DIMENSIONS[dimension].list];
  const directory = useDirectory();
  const qualifier = entity && directory.qualifierOf(kind, entity);
  return html`
    <li>
      <button
        type="button"
        className="group"
        title=${`Show only ${name} ${entity ? detailOf(entity) : ''}`}
        style=${{ '--share': `${(100 * count) / most}%` }}
        onClick=${() => navigate(narrowedTo(currentView(), filter))}
      >
        <bdi className=${entity ? undefined : 'no-value'}>
          ${name}${qualifier && html`<small>${qualifier}</small>`}
        </bdi>
        <span>${formatNumber(count)}</span>
      </button>
      <${LeaveOut} name=${entity ? directory.distinctNameOf(kind, entity) : name} group=${filter} />
    </li>
  `;
}

/** The breakdown may open below the edge of the window. */
function goToBreakdown() {
  const tab = document.getElementById('breakdown-tab');
  tab?.focus({ preventScroll: true });
  requestAnimationFrame(() => tab?.scrollIntoView({ block: 'center' }));
}

/**
 * @param {object} props
 * @param {string} props.subject
 * @param {Dimension} props.dimension
 * @param {{entity: Entity | null, count: number}[]} props.groups largest first
 */
function TopList({ subject, dimension, groups }) {
  const all = { ...useView(), ...NO_BREAKDOWN, by: [dimension] };
  const items = groups.map(
    (group) => html`
      <${Item} key=${group.entity?.id ?? ''} dimension=${dimension} most=${groups[0].count} ...${group} />
    `,
  );
  return html`
    <div className="top-list">
      <h3>Top ${subject}</h3>
      ${groups.length === 0 && html`<p className="muted">None</p>`}
      <ol aria-label=${`Top ${subject}`}>${items}</ol>
      <${ViewLink} to=${all} aria-label=${`Show all ${subject}`} onFollowed=${goToBreakdown}>Show all<//>
    </div>
  `;
}

/**
 * There is room for three lists, so users acted upon take the place of datasets if there are none.
 *
 * @param {{totals: Totals}} props
 */
export function TopLists({ totals: { byActor, byEventType, byDataset, byUser } }) {
  const types = byEventType.map(({ type, count }) => ({ entity: typeAsEntity(type), count }));
  return html`
    <div className="top-lists">
      <${TopList} subject="actors" dimension="ACTOR" groups=${byActor.nodes} />
      <${TopList} subject="event types" dimension="EVENT_TYPE" groups=${types} />
      ${
        byDataset.length === 0 && byUser.length > 0
          ? html`<${TopList} subject="users acted upon" dimension="USER" groups=${byUser} />`
          : html`<${TopList} subject="datasets" dimension="DATASET" groups=${byDataset} />`
      }
    </div>
  `;
}
