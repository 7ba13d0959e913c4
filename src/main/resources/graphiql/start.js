import { fetcherUntil } from './fetcher.js';
import { showAccount } from './sign-in.js';
import { removeSavedHeaders, storageUntil } from './storage.js';

/** @param {string} name */
const importFromViewer = (name) => import(new URL(`viewer/api/${name}`, location.href).href);

/**
 * @type {[
 *   typeof import('../viewer/api/access.js'),
 *   typeof import('../viewer/api/account.js'),
 *   typeof import('../viewer/api/traces.js'),
 * ]}
 */
const [{ Access }, { Account, signInPath }, { neverRestoreThisPage }] = await Promise.all([
  importFromViewer('access.js'),
  importFromViewer('account.js'),
  importFromViewer('traces.js'),
]);

const root = document.getElementById('graphiql');
if (!root) throw new Error('The page has no #graphiql');

const examples = [...document.querySelectorAll('.example')].map((pre) => ({
  query: pre.textContent,
}));

// A link, such as the viewer's, may bring a query. It opens in a tab of its own, and is not run.
const fragment = new URLSearchParams(location.hash.slice(1));
const query = fragment.get('query');
const linked = query ? { query, variables: fragment.get('variables') ?? '' } : null;

neverRestoreThisPage();
removeSavedHeaders();
const account = new Account();
if (signInPath) await account.renew();
const access = new Access(account);

const page = ReactDOM.createRoot(root);
let shown = { round: 0, lifetime: new AbortController(), hasTypedToken: false };
const showBar = () =>
  showAccount(account, { offersSignIn: Boolean(signInPath), hasTypedToken: shown.hasTypedToken });

account.subscribe(showBar);
access.subscribe(render);
render();

/** Each round starts afresh, so that no result or typed token outlasts the access that it had. */
function render() {
  const { round } = access.state();
  if (round === shown.round) return;
  shown.lifetime.abort();
  shown = { round, lifetime: new AbortController(), hasTypedToken: false };
  const { signal } = shown.lifetime;
  showBar();
  page.render(
    React.createElement(
      GraphiQL,
      {
        key: round,
        fetcher: fetcherUntil(access, signal),
        storage: storageUntil(signal),
        defaultTabs: linked ? [linked, ...examples] : examples,
        ...linked,
        shouldPersistHeaders: false,
        onEditHeaders(headers) {
          // The token may still be in another of GraphiQL's tabs, so only a new round clears this.
          shown.hasTypedToken ||= !signal.aborted && /authorization/i.test(headers);
          showBar();
        },
      },
      React.createElement(
        GraphiQL.Logo,
        null,
        React.createElement('a', { href: 'viewer' }, 'Audit log viewer'),
      ),
    ),
  );
}
