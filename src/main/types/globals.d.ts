// What the bundles that page.html loads put on `window`.

declare const React: typeof import('react');
declare const ReactDOM: typeof import('react-dom/client');

declare const GraphiQL: import('react').ComponentType<import('graphiql').GraphiQLProps> & {
  createFetcher: typeof import('@graphiql/toolkit').createGraphiQLFetcher;
};
