// What ViewerPage.java tells the page about its gateway. GraphiQL's page has only the endpoint.

// head-start.js may run before there is a <body>.
const { dataset } = document.documentElement;

export const endpoint = new URL(String(dataset.endpoint), location.href);

/** `audit.name`, which may be empty. */
export const gatewayName = String(dataset.name);

/** What goes before the schema's plain names, from `audit.federation.namespace` or `type-prefix`. */
export const prefixes = {
  type: String(dataset.namespace),
  entity: String(dataset.entityPrefix),
  rootField: String(dataset.fieldPrefix),
};

/** `audit.upstream.settle-time`, in milliseconds. */
export const settleTime = Number(dataset.settleSeconds) * 1000;
