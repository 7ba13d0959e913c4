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

ReactDOM.createRoot(root).render(
  React.createElement(
    GraphiQL,
    {
      // The Headers tab also becomes the WebSocket's init payload, so one token serves both.
      fetcher: GraphiQL.createFetcher({ url, subscriptionUrl: url.replace(/^http/, 'ws') }),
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
