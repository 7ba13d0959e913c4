import { signInPath } from '../api/account.js';
import { Notice } from '../common/notice.js';
import { Fragment, html, useState, useSyncExternalStore } from '../common/react.js';

/** @import { SyntheticEvent } from 'react' */
/** @import { Account } from '../api/account.js' */
/** @import { ApiError } from '../api/api-error.js' */

/**
 * The token, whether or not its header, "Bearer" or quotes were pasted with it.
 *
 * @param {string} pasted
 */
const clean = (pasted) =>
  pasted
    .replace(/\p{Cf}/gu, '')
    .replace(/^[\s"'“‘]*(authorization:\s*)?(bearer\s+)?["'“‘]*|[\s"'”’]*$/gi, '');

/** @type {(title: string, text: string) => unknown} */
const alert = (title, text) =>
  html`<${Notice} title=${title} tone="error" icon="alert">${text}<//>`;

/**
 * A refusal ends here, and never starts another sign-in.
 *
 * @param {{account: Account, refusal?: ApiError}} props
 */
function CompanyAccount({ account, refusal }) {
  const { name, problem } = useSyncExternalStore(account.subscribe, account.state);
  if (name === undefined) {
    return html`
      <${Fragment}>
        ${problem && alert('You are not signed in', problem)}
        <button type="button" className="primary" autoFocus onClick=${account.signIn}>Sign in</button>
      <//>
    `;
  }
  const title =
    refusal?.code === 'FORBIDDEN'
      ? 'You have no access to this log'
      : 'Your sign-in is not accepted';
  return html`
    <${Fragment}>
      <p>Signed in as <bdi>${name}</bdi></p>
      ${refusal && alert(title, `${refusal.message} Ask whoever runs this gateway for access.`)}
      ${problem && alert('A problem with your sign-in', problem)}
      <button type="button" onClick=${account.signOut}>Sign out</button>
    <//>
  `;
}

/**
 * @param {object} props
 * @param {Account} props.account
 * @param {ApiError} [props.refusal] of the last token
 * @param {boolean} [props.wasPasted] that token
 * @param {(token: string) => void} props.onToken
 */
export function SignInForm({ account, refusal, wasPasted, onToken }) {
  const [problem, setProblem] = useState(wasPasted ? refusal?.message : undefined);

  /** @param {SyntheticEvent<HTMLFormElement>} submit */
  function use(submit) {
    submit.preventDefault();
    const token = clean(submit.currentTarget.querySelector('input')?.value ?? '');
    if (/^[!-~]+$/.test(token)) onToken(token);
    else setProblem('A token has only plain letters, digits and punctuation, with no spaces.');
  }

  const company = html`<${CompanyAccount} account=${account} refusal=${wasPasted ? undefined : refusal} />`;
  // The field has no name, so that no submission could ever put it in a URL.
  return html`
    <form className="sign-in card" onSubmit=${use}>
      <h1>Audit log</h1>
      ${signInPath && company}
      <p>${signInPath ? 'Or enter an' : 'Enter your'} access token. It is forgotten when you sign out, or leave or reload this page.</p>
      ${problem && alert('That token cannot be used', problem)}
      <div className="field">
        <label htmlFor="token">Token</label>
        <input id="token" type="password" autoComplete="off" required autoFocus=${!signInPath} />
      </div>
      <button type="submit" className=${signInPath ? undefined : 'primary'}>Continue</button>
    </form>
  `;
}
