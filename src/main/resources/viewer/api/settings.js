// What ViewerPage.java tells the page about its gateway. GraphiQL's page has only the endpoint.

// head-start.js may run before there is a <body>.
const { dataset } = document.documentElement;

export const endpoint = new URL(String(dataset.endpoint), location.href);

/** `audit.federation.type-prefix` */
export const typePrefix = String(dataset.typePrefix);

/** `audit.upstream.settle-time`, in milliseconds. */
export const settleTime = Number(dataset.settleSeconds) * 1000;
