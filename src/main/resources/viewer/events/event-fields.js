import { detailOf } from '../common/directory.js';
import { exactTime } from '../common/format.js';
import { HistoryLink } from '../common/history-link.js';
import { Fragment, html } from '../common/react.js';
import { TARGETS, toJson } from './event-parts.js';

/**
 * @param {object} props
 * @param {string} props.label
 * @param {import('../view/view.js').ListName} props.list
 * @param {(import('../api/operations.js').Entity | null)[]} props.entities
 */
function Entities({ label, list, entities }) {
  const named = entities.filter((entity) => entity !== null);
  return (
    named.length > 0 &&
    html`
      <div>
        <dt>${label}</dt>
        ${named.map(
          (entity, i) => html`
            <dd key=${i}>
              <${HistoryLink} list=${list} entity=${entity} />
              <small><bdi>${detailOf(entity)}</bdi> <code>${entity.id}</code></small>
            </dd>
          `,
        )}
      </div>
    `
  );
}

/** @param {{event: import('../api/operations.js').AuditEvent}} props */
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
