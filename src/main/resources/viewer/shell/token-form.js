import { Notice } from '../common/notice.js';
import { html, useState } from '../common/react.js';

/** @import { SyntheticEvent } from 'react' */

/**
 * The token, whether or not its header, "Bearer" or quotes were pasted with it.
 *
 * @param {string} pasted
 */
const clean = (pasted) =>
  pasted
    .replace(/\p{Cf}/gu, '')
    .replace(/^[\s"'“‘]*(authorization:\s*)?(bearer\s+)?["'“‘]*|[\s"'”’]*$/gi, '');

/** @param {{refusal?: string, onToken: (token: string) => void}} props */
export function TokenForm({ refusal, onToken }) {
  const [problem, setProblem] = useState(refusal);

  /** @param {SyntheticEvent<HTMLFormElement>} submit */
  function use(submit) {
    submit.preventDefault();
    const token = clean(submit.currentTarget.querySelector('input')?.value ?? '');
    if (/^[!-~]+$/.test(token)) onToken(token);
    else setProblem('A token has only plain letters, digits and punctuation, with no spaces.');
  }

  const notice = html`
    <${Notice} title="That token cannot be used" tone="error" icon="alert">${problem}<//>
  `;
  // The field has no name, so that no submission could ever put it in a URL.
  return html`
    <form className="sign-in card" onSubmit=${use}>
      <h1>Audit log</h1>
      <p>Enter your access token. It is forgotten when you close or reload this page.</p>
      ${problem && notice}
      <div className="field">
        <label htmlFor="token">Token</label>
        <input id="token" type="password" autoComplete="off" required autoFocus />
      </div>
      <button type="submit" className="primary">Continue</button>
    </form>
  `;
}
