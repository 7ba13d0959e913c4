import './head-start.js';
import { Client } from './api/client.js';
import { Directory } from './common/directory.js';
import { html, useMemo, useState } from './common/react.js';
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

  if (!session) {
    const refusal = 'refusal' in access && access.refusal;
    return html`<${TokenForm} refusal=${refusal} onToken=${(/** @type {string} */ token) => setAccess({ token })} />`;
  }
  return html`<${SessionContext.Provider} value=${session}><${LogPage} /><//>`;
}

const root = document.querySelector('main');
if (!root) throw new Error('The page has no <main>');
ReactDOM.createRoot(root).render(html`<${Viewer} />`);
