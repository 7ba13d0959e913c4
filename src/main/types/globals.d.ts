// What the bundles that each page.html loads put on `window`.

declare const React: typeof import('react');
declare const ReactDOM: typeof import('react-dom/client');
declare const htm: typeof import('htm').default;
declare const uPlot: typeof import('uplot');

declare const GraphiQL: typeof import('graphiql').GraphiQL & {
  createFetcher: typeof import('@graphiql/toolkit').createGraphiQLFetcher;
};

// Newer than TypeScript's own declarations.
interface JSON {
  rawJSON(source: string): object;
}
