const root = document.getElementById('graphiql');
if (!root?.dataset.endpoint) throw new Error('The page has no #graphiql with a data-endpoint');

const url = new URL(root.dataset.endpoint, location.href).href;
const examples = [...document.querySelectorAll('.example')].map((pre) => ({
  query: pre.textContent,
}));

ReactDOM.createRoot(root).render(
  React.createElement(GraphiQL, {
    // The Headers tab also becomes the WebSocket's init payload, so one token serves both.
    fetcher: GraphiQL.createFetcher({ url, subscriptionUrl: url.replace(/^http/, 'ws') }),
    defaultTabs: examples,
    shouldPersistHeaders: false,
  }),
);
