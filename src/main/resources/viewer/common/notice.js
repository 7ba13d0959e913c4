import { Icon, Spinner } from './icon.js';
import { html } from './react.js';

/** @import { ReactNode } from 'react' */
/** @import { ApiError } from '../api/api-error.js' */
/** @import { IconName } from './icon.js' */

/**
 * A state that the reader must not overlook.
 *
 * @param {object} props
 * @param {string} props.title
 * @param {'info' | 'warning' | 'error'} [props.tone]
 * @param {IconName | 'spinner'} [props.icon]
 * @param {Record<string, (() => void) | false | undefined>} [props.actions] buttons, by label
 * @param {ReactNode} props.children
 */
export const Notice = ({ title, tone = 'info', icon = 'info', actions = {}, children }) => html`
  <div className=${`notice ${tone}`} role=${tone === 'error' ? 'alert' : undefined}>
    ${icon === 'spinner' ? html`<${Spinner} />` : html`<${Icon} name=${icon} />`}
    <div>
      <strong role=${tone === 'error' ? undefined : 'status'}>${title}</strong>
      <div>${children}</div>
    </div>
    ${Object.entries(actions).map(
      ([label, act]) =>
        act && html`<button key=${label} type="button" onClick=${act}>${label}</button>`,
    )}
  </div>
`;

/**
 * What failed, why, and what to do about it.
 *
 * @param {object} props
 * @param {string} props.title
 * @param {ApiError} props.error
 * @param {() => void} props.onRetry
 * @param {() => void} [props.onDismiss]
 */
export function ErrorNotice({ title, error, onRetry, onDismiss }) {
  const actions = { 'Try again': error.code !== 'BAD_USER_INPUT' && onRetry, Dismiss: onDismiss };
  return html`
    <${Notice} title=${title} tone="error" icon="alert" actions=${actions}>
      <p>${error.message}</p>
      <p>${error.remedy} <code>${error.code}</code></p>
    <//>
  `;
}

/** @param {{text: string}} props */
export const Waiting = ({ text }) =>
  html`<p className="waiting" role="status"><${Spinner} />${text}</p>`;
