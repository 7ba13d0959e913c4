import './head-start.js';
import { ApiError } from './api/api-error.js';
import { Client } from './api/client.js';
import { Directory } from './common/directory.js';
import { ErrorNotice } from './common/notice.js';
import { Component, html, useMemo, useState } from './common/react.js';
import { SessionContext } from './common/session.js';
import { LogPage } from './shell/log-page.js';
import { TokenForm } from './shell/token-form.js';

/** Starts with no token. Only the gateway's refusal says that one is needed. */
function Viewer() {
  const [access, setAccess] = useState(
    /** @type {{token: string} | {refusal?: string}} */ ({ token: '' }),
  );

  const session = useMemo(() => {
    if (!('token' in access)) return null;
    const client = new Client(access.token, ({ message }) =>
      // A late refusal of an earlier token says nothing about this one.
      setAccess((now) => (now === access ? { refusal: access.token && message } : now)),
    );
    return { client, directory: new Directory() };
  }, [access]);

  /** @param {string} token */
  const onToken = (token) => setAccess({ token });
  return session
    ? html`<${SessionContext.Provider} value=${session}><${LogPage} /><//>`
    : html`<${TokenForm} refusal=${'refusal' in access && access.refusal} onToken=${onToken} />`;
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
