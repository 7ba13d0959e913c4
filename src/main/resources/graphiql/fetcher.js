// Sends GraphiQL's requests.

/** @import { Fetcher } from '@graphiql/toolkit' */
/** @import { Access } from '../viewer/api/access.js' */

const url = new URL(String(document.documentElement.dataset.endpoint), location.href).href;

// The headers also become the WebSocket's init payload, so one token serves both.
const send = GraphiQL.createFetcher({ url, subscriptionUrl: url.replace(/^http/, 'ws') });

/**
 * Adds the account's token to each request, unless the Headers tab has one.
 *
 * @param {Access} access
 * @param {AbortSignal} signal ends its subscriptions, which GraphiQL leaves open when it is removed
 * @returns {Fetcher}
 */
export const fetcherUntil = (access, signal) => async (operation, options) => {
  const typed = options?.headers ?? {};
  const hasOwn = Object.keys(typed).some((header) => header.toLowerCase() === 'authorization');
  const token = hasOwn ? '' : await access.token();
  signal.throwIfAborted();
  const headers = token ? { ...typed, Authorization: `Bearer ${token}` } : typed;
  const results = await send(operation, { ...options, headers });
  if (Symbol.asyncIterator in results) {
    signal.addEventListener('abort', () => results[Symbol.asyncIterator]().return?.());
  }
  return results;
};
