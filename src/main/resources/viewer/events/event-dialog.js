import { oneEvent } from '../api/operations.js';
import { ErrorNotice, Waiting } from '../common/notice.js';
import { Icon } from '../common/icon.js';
import { html, useCallback, useId, useLayoutEffect, useRef } from '../common/react.js';
import { useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';
import { currentView, navigate } from '../view/navigation.js';
import { NO_EVENT } from '../view/view.js';
import { EventFields } from './event-fields.js';
import { OPENED_FROM_TABLE } from './event-parts.js';

/** @import { Row } from './rows.js' */

/** Events that were only looked at leave nothing in the history. */
function leave() {
  if (history.state === OPENED_FROM_TABLE) history.back();
  else navigate({ ...currentView(), ...NO_EVENT });
}

/**
 * One whole event. A link may name one that the table does not hold.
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
    return () => element?.close(); // After Back too, this gives the focus back to the row.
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
        <h2 id=${titleId}>${event?.eventType ?? 'Event'}</h2>
        <button type="button" className="quiet" aria-label="Close" onClick=${close}>
          <${Icon} name="close" />
        </button>
      </div>
      <div className="dialog-body" tabIndex="0" role="group" aria-label="The whole event">
        ${content()}
      </div>
    </dialog>
  `;
}
