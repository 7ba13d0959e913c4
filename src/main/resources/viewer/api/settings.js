// What ViewerPage.java tells the page about its gateway.

const { dataset } = document.body;

export const endpoint = new URL(String(dataset.endpoint), location.href);

/** `audit.federation.type-prefix` */
export const typePrefix = String(dataset.typePrefix);

/** `audit.upstream.settle-time`, in milliseconds. */
export const settleTime = Number(dataset.settleSeconds) * 1000;
