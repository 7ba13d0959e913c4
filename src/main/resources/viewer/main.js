import './head-start.js';
import { Access } from './api/access.js';
import { Account, signInPath } from './api/account.js';
import { ApiError } from './api/api-error.js';
import { Client } from './api/client.js';
import { neverRestoreThisPage } from './api/traces.js';
import { Directory } from './common/directory.js';
import { ErrorNotice, Waiting } from './common/notice.js';
import { Component, html, useState, useSyncExternalStore } from './common/react.js';
import { SessionContext } from './common/session.js';
import { LogPage } from './shell/log-page.js';
import { SignInForm } from './shell/sign-in-form.js';

/** @import { AccessState } from './api/access.js' */

neverRestoreThisPage();
const account = new Account();
const access = new Access(account);

/**
 * All that one round of access loads. With no sign-in on offer the first round tries with no token,
 * since only the gateway's refusal says that one is needed.
 *
 * @param {{source: AccessState['source'], needsToken: boolean}} props
 */
function Round({ source, needsToken }) {
  const [refusal, setRefusal] = useState(/** @type {ApiError | undefined} */ (undefined));
  const [session] = useState(() => {
    const renew = source === 'account' ? () => account.renew() : undefined;
    const client = new Client({ token: access.token, renew }, setRefusal);
    return { client, directory: new Directory(), account, access };
  });

  if (refusal || (needsToken && !source)) {
    return html`
      <${SignInForm}
        account=${account}
        refusal=${source && refusal}
        wasPasted=${source === 'pasted'}
        onToken=${access.paste}
      />
    `;
  }
  return html`<${SessionContext.Provider} value=${session}><${LogPage} /><//>`;
}

/** Nothing on the screen outlasts the access that it was shown to. */
function Viewer() {
  const { isKnown, signOuts } = useSyncExternalStore(account.subscribe, account.state);
  const { round, source } = useSyncExternalStore(access.subscribe, access.state);
  const needsToken = Boolean(signInPath) || signOuts > 0;
  return isKnown
    ? html`<${Round} key=${round} source=${source} needsToken=${needsToken} />`
    : html`<${Waiting} text="Checking who is signed in…" />`;
}

/** Without this, React would answer a fault in drawing with an empty page. */
class ErrorBoundary extends Component {
  /** @type {{error?: ApiError}} */
  state = {};

  /** @param {unknown} failure */
  static getDerivedStateFromError = (failure) => ({ error: ApiError.from(failure) });

  render() {
    const { error } = this.state;
    if (!error) return this.props.children;
    const reload = () => location.reload();
    return html`<${ErrorNotice} title="The viewer has failed" error=${error} onRetry=${reload} />`;
  }
}

const root = document.querySelector('main');
if (!root) throw new Error('The page has no <main>');
ReactDOM.createRoot(root).render(html`<${ErrorBoundary}><${Viewer} /><//>`);
