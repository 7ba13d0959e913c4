export {};

const root = document.getElementById('graphiql');
if (!root?.dataset.endpoint) throw new Error('The page has no #graphiql with a data-endpoint');

const url = new URL(root.dataset.endpoint, location.href).href;
const examples = [...document.querySelectorAll('.example')].map((pre) => ({
  query: pre.textContent,
}));

// A link, such as the viewer's, may bring a query. It opens in a tab of its own, and is not run.
const fragment = new URLSearchParams(location.hash.slice(1));
const query = fragment.get('query');
const linked = query ? { query, variables: fragment.get('variables') ?? '' } : null;

// The Headers tab also becomes the WebSocket's init payload, so one token serves both.
let fetcher = GraphiQL.createFetcher({ url, subscriptionUrl: url.replace(/^http/, 'ws') });
if (document.documentElement.dataset.signIn) {
  const { withSignIn } = await import('./sign-in.js');
  fetcher = await withSignIn(fetcher, render);
}

const page = ReactDOM.createRoot(root);
let renders = 0;
render();

/** Each time it starts afresh, so that no result outlasts the sign-in that it was shown to. */
function render() {
  page.render(
    React.createElement(
      GraphiQL,
      {
        key: renders++,
        fetcher,
        defaultTabs: linked ? [linked, ...examples] : examples,
        ...linked,
        shouldPersistHeaders: false,
      },
      React.createElement(
        GraphiQL.Logo,
        null,
        React.createElement('a', { href: 'viewer' }, 'Audit log viewer'),
      ),
    ),
  );
}
