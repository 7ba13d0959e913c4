import { Notice } from '../common/notice.js';
import { html } from '../common/react.js';
import { navigate, useView } from '../view/navigation.js';
import { withList } from '../view/view.js';

/** @import { UnknownEventType } from '../api/results.js' */

/**
 * A mistyped event type must not pass for one that never happened.
 *
 * @param {{warning: UnknownEventType}} props
 */
export function TypeWarning({ warning: { message, eventType, suggestion } }) {
  const view = useView();

  function correct() {
    let corrected = view;
    for (const list of /** @type {const} */ (['eventTypes', 'excludeEventTypes'])) {
      const names = view.lists[list]?.map((name) => (name === eventType ? suggestion : name));
      corrected = withList(corrected, list, names ?? []);
    }
    navigate(corrected);
  }

  return html`
    <${Notice} title="Unknown event type" tone="warning" actions=${{ 'Use the nearest': correct }}>
      ${message}
    <//>
  `;
}
