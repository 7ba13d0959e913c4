import { detailOf } from '../common/directory.js';
import { exactTime } from '../common/format.js';

import { Fragment, html } from '../common/react.js';
import { HistoryLink, TARGETS, toJson } from './event-parts.js';

/** @import { AuditEvent, Entity } from '../api/operations.js' */
/** @import { ListName } from '../view/view.js' */
/** @import { Named } from './event-parts.js' */

/** @param {Named} props */
function Description({ list, entity }) {
  const asTarget = html`<${HistoryLink} list="userIds" entity=${entity} text="Done to them" />`;
  return html`
    <dd>
      <${HistoryLink} list=${list} entity=${entity} />
      <small>
        <bdi>${detailOf(entity)}</bdi> <code>${entity.id}</code> ${list === 'actorIds' && asTarget}
      </small>
    </dd>
  `;
}

/**
 * @param {object} props
 * @param {string} props.label
 * @param {ListName} props.list
 * @param {(Entity | null)[]} props.entities
 */
function Entities({ label, list, entities }) {
  const named = entities.filter((entity) => entity !== null);
  if (named.length === 0) return null;
  return html`
    <div>
      <dt>${label}</dt>
      ${named.map((entity, i) => html`<${Description} key=${i} list=${list} entity=${entity} />`)}
    </div>
  `;
}

/** @param {{event: AuditEvent}} props */
export function EventFields({ event }) {
  const time = Date.parse(event.timestamp);
  return html`
    <${Fragment}>
      <dl>
        <div>
          <dt>Time</dt>
          <dd>${exactTime(time, 'utc')}<small>${exactTime(time, 'local')} local</small></dd>
        </div>
        <${Entities} label="Actor" list="actorIds" entities=${[event.actor]} />
        <${Entities} label="Actor’s tenant" list="tenantIds" entities=${[event.actorTenant]} />
        ${TARGETS.map(
          ({ field, label, list }) =>
            html`<${Entities} key=${field} label=${label} list=${list} entities=${event[field]} />`,
        )}
        <${Entities} label="Projects" list="projectIds" entities=${event.projects} />
        <${Entities} label="Tenants" list="tenantIds" entities=${event.tenants} />
        <div>
          <dt>Event id</dt>
          <dd><code>${event.id}</code></dd>
        </div>
      </dl>
      <h3>Details</h3>
      ${
        Object.keys(event.details).length > 0
          ? html`<pre>${toJson(event.details, 2)}</pre>`
          : html`<p className="muted">The platform recorded nothing else.</p>`
      }
    <//>
  `;
}
