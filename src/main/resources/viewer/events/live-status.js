import { ErrorNotice } from '../common/error-notice.js';
import { Spinner } from '../common/icon.js';
import { html } from '../common/react.js';

/** @param {{live: import('./use-live.js').Live}} props */
export function LiveStatus({ live: { status, error, retry } }) {
  /** @param {string} title */
  const waiting = (title) => html`
    <div className="notice warning">
      <${Spinner} />
      <div><strong>${title}</strong><p>${error?.message} What is missed meanwhile will be filled in.</p></div>
    </div>
  `;
  const looks = {
    connecting: () => html`<p><${Spinner} /> Connecting…</p>`,
    following: () => html`<p><span className="dot" /> Watching for new events</p>`,
    reconnecting: () => waiting('Reconnecting…'),
    delayed: () => waiting('New events are delayed'),
    failed: () => html`<${ErrorNotice} title="Live has stopped" error=${error} onRetry=${retry} />`,
  };
  return html`<div className="live" data-status=${status} aria-live="polite">${looks[status]()}</div>`;
}
