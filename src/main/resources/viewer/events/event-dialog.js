import { oneEvent } from '../api/operations.js';
import { detailOf } from '../common/directory.js';
import { exactTime } from '../common/format.js';
import { Icon } from '../common/icon.js';
import { ErrorNotice, Waiting } from '../common/notice.js';
import {
  Fragment,
  html,
  useCallback,
  useId,
  useLayoutEffect,
  useRef,
  useState,
} from '../common/react.js';
import { useCaller, useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';
import { currentView, navigate } from '../view/navigation.js';
import { parseView, viewUrl } from '../view/url.js';
import { NO_EVENT } from '../view/view.js';
import {
  FINDING_WORDS,
  FindingMark,
  HistoryLink,
  OPENED_FROM_TABLE,
  TARGETS,
  TypeLabel,
  toJson,
} from './event-parts.js';

/** @import { AuditEvent, Entity } from '../api/operations.js' */
/** @import { HistoryKind } from '../view/conditions.js' */
/** @import { Named } from './event-parts.js' */
/** @import { Row } from './rows.js' */

/** @param {Named} props */
function Description({ list, entity }) {
  const halves = html`
    <small className="halves">
      <${HistoryLink} list="actorIds" entity=${entity} text="Done by them" />
      <${HistoryLink} list="userIds" entity=${entity} text="Done to them" />
    </small>
  `;
  return html`
    <dd>
      <${HistoryLink} list=${list} entity=${entity} />
      <small><bdi>${detailOf(entity)}</bdi> <code>${entity.id}</code></small>
      ${list === 'person' && halves}
    </dd>
  `;
}

/**
 * @param {object} props
 * @param {string} props.label
 * @param {HistoryKind} props.list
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
function EventFields({ event }) {
  const time = Date.parse(event.timestamp);
  const caller = useCaller();
  const seesDetails = caller?.projectIds === null && caller.personalData;
  return html`
    <${Fragment}>
      <dl>
        ${event.findings.map(
          (finding) => html`
            <div key=${finding}>
              <dt>Finding</dt>
              <dd><${FindingMark} finding=${finding} /><small>${FINDING_WORDS[finding].meaning}</small></dd>
            </div>
          `,
        )}
        <div>
          <dt>Time</dt>
          <dd>${exactTime(time, 'utc')}<small>${exactTime(time, 'local')} local</small></dd>
        </div>
        <div>
          <dt>Event type</dt>
          <dd>
            <code>${event.type.name}</code>
            ${!event.type.documented && html`<small>Not listed by the vendor</small>`}
          </dd>
        </div>
        <${Entities} label="Actor" list="person" entities=${[event.actor]} />
        <${Entities} label="Actor’s tenant" list="tenantIds" entities=${[event.actorTenant]} />
        ${TARGETS.map(
          ({ field, label, list }) =>
            html`<${Entities} key=${field} label=${label} list=${list} entities=${event[field]} />`,
        )}
        <${Entities} label="Projects" list="inProjectIds" entities=${event.projects} />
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
          : html`<p className="muted">${seesDetails ? 'The platform recorded nothing else.' : 'Any details are hidden from you.'}</p>`
      }
    <//>
  `;
}

/**
 * Copies a link to the event alone, since the filter may name people whom the event does not. A page
 * that is not served securely has no clipboard, so it shows the link instead.
 *
 * @param {{event: AuditEvent}} props
 */
function CopyLink({ event: { id, timestamp } }) {
  const [state, setState] = useState(/** @type {'ready' | 'copied' | 'refused'} */ ('ready'));
  const link =
    location.origin + viewUrl({ ...parseView('').view, event: id, eventTime: timestamp });

  async function copy() {
    try {
      await navigator.clipboard.writeText(link);
      setState('copied');
    } catch {
      setState('refused');
    }
  }

  /** @param {import('react').FocusEvent<HTMLInputElement>} focus */
  const selectAll = ({ target }) => target.select();
  return html`
    <div className="dialog-foot">
      <button type="button" onClick=${copy}><${Icon} name="link" /> Copy link</button>
      <span className="muted" role="status">
        ${{ ready: '', copied: 'Link copied', refused: 'Copy it from here:' }[state]}
      </span>
      ${state === 'refused' && html`<input aria-label="Link to this event" readOnly autoFocus value=${link} onFocus=${selectAll} />`}
    </div>
  `;
}

/** Closes the dialog with Back if possible, so that it leaves no entry in the history. */
function leave() {
  if (history.state?.reason === OPENED_FROM_TABLE) history.back();
  else navigate({ ...currentView(), ...NO_EVENT });
}

/**
 * Shows one event in full. A link may name an event that is not in the table.
 *
 * @param {{id: string, timestamp: string, row?: Row}} props
 */
export function EventDialog({ id, timestamp, row }) {
  const { client } = useSession();
  const lookUp = useCallback(
    (/** @type {AbortSignal} */ signal) =>
      client.query(oneEvent(id, timestamp || undefined), signal),
    [client, id, timestamp],
  );
  const { value, error, isLoading, reload } = useAnswer(row ? null : lookUp);
  const event = row ?? value?.auditEvent;

  const dialog = useRef(/** @type {HTMLDialogElement | null} */ (null));
  const titleId = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close(); // Returns the focus to the row, also after Back.
  }, []);
  const close = () => dialog.current?.close();

  /** @param {import('react').MouseEvent} press */
  const closeIfOutside = (press) => press.target === dialog.current && close();

  function content() {
    if (event) return html`<${EventFields} event=${event} />`;
    if (isLoading) return html`<${Waiting} text="Loading the event…" />`;
    if (!error) return html`<p role="status">The log has no event with the id ${id}.</p>`;
    return html`
      <${ErrorNotice} title="The event could not be loaded" error=${error} onRetry=${reload} />
    `;
  }

  return html`
    <dialog ref=${dialog} aria-labelledby=${titleId} onClose=${leave} onMouseDown=${closeIfOutside}>
      <div className="dialog-head">
        <h2 id=${titleId}>${event ? html`<${TypeLabel} type=${event.type} />` : 'Event'}</h2>
        <button type="button" className="quiet" aria-label="Close" onClick=${close}>
          <${Icon} name="close" />
        </button>
      </div>
      <div className="dialog-body" tabIndex="0" role="group" aria-label="The whole event">
        ${content()}
      </div>
      ${event && html`<${CopyLink} event=${event} />`}
    </dialog>
  `;
}
