import './head-start.js';
import { Account, signInPath } from './api/account.js';
import { ApiError } from './api/api-error.js';
import { Client } from './api/client.js';
import { Directory } from './common/directory.js';
import { ErrorNotice, Waiting } from './common/notice.js';
import { Component, html, useMemo, useState, useSyncExternalStore } from './common/react.js';
import { SessionContext } from './common/session.js';
import { LogPage } from './shell/log-page.js';
import { SignInForm } from './shell/sign-in-form.js';

const account = new Account();

/**
 * It uses a pasted token, or else that of whoever is signed in. With no sign-in on offer it starts
 * with none, since only the gateway's refusal says that one is needed.
 *
 * @param {{isSignedIn: boolean}} props
 */
function Access({ isSignedIn }) {
  const [access, setAccess] = useState(
    /** @type {{pasted: string} | {refusal?: ApiError, wasPasted?: boolean}} */ (
      signInPath && !isSignedIn ? {} : { pasted: '' }
    ),
  );

  const session = useMemo(() => {
    if (!('pasted' in access)) return null;
    const { pasted } = access;
    const usesAccount = isSignedIn && !pasted;
    const client = new Client(usesAccount ? account : { token: async () => pasted }, (error) => {
      const refused = pasted || usesAccount ? { refusal: error, wasPasted: !usesAccount } : {};
      // A late refusal of an earlier token says nothing about this one.
      setAccess((now) => (now === access ? refused : now));
    });
    return {
      client,
      directory: new Directory(),
      account,
      usesAccount,
      hasToken: usesAccount || Boolean(pasted),
    };
  }, [access, isSignedIn]);

  /** @param {string} pasted */
  const onToken = (pasted) => setAccess({ pasted });
  return session
    ? html`<${SessionContext.Provider} value=${session}><${LogPage} /><//>`
    : html`<${SignInForm} account=${account} ...${access} onToken=${onToken} />`;
}

/** Nothing on the screen outlasts the sign-in that it was shown to. */
function Viewer() {
  const { isKnown, name } = useSyncExternalStore(account.subscribe, account.state);
  return isKnown
    ? html`<${Access} key=${name} isSignedIn=${name !== undefined} />`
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
