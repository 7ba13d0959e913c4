import { Icon } from './icon.js';
import { html } from './react.js';

/**
 * What failed, why, and what to do about it.
 *
 * @param {object} props
 * @param {string} props.title
 * @param {import('../api/api-error.js').ApiError} props.error
 * @param {() => void} props.onRetry
 * @param {() => void} [props.onDismiss]
 */
export const ErrorNotice = ({ title, error, onRetry, onDismiss }) => html`
  <div className="notice error" role="alert">
    <${Icon} name="alert" />
    <div>
      <strong>${title}</strong>
      <p>${error.message}</p>
      <p>${error.remedy} <code>${error.code}</code></p>
    </div>
    ${error.code !== 'BAD_USER_INPUT' && html`<button type="button" onClick=${onRetry}>Try again</button>`}
    ${onDismiss && html`<button type="button" onClick=${onDismiss}>Dismiss</button>`}
  </div>
`;
