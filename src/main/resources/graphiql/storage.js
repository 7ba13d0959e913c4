// Where GraphiQL saves its tabs and its history.

/** GraphiQL saves the Headers tab in these, and so a token, even when told not to persist it. */
const HISTORY_KEYS = ['graphiql:queries', 'graphiql:favorites'];

/** @param {string} history */
const withoutHeaders = (history) =>
  JSON.stringify(JSON.parse(history), (key, value) => (key === 'headers' ? undefined : value));

/** Takes the tokens out of a history that an earlier release saved. */
export function removeSavedHeaders() {
  for (const key of HISTORY_KEYS) {
    const saved = localStorage.getItem(key);
    if (saved) localStorage.setItem(key, withoutHeaders(saved));
  }
}

/**
 * The browser's storage, but for headers.
 *
 * @param {AbortSignal} signal ends all writing. GraphiQL saves after a pause, which could otherwise
 *   bring back what a sign-out has removed.
 * @returns {import('@graphiql/toolkit').Storage}
 */
export const storageUntil = (signal) => ({
  getItem: (key) => localStorage.getItem(key),
  setItem(key, value) {
    if (signal.aborted) return;
    localStorage.setItem(key, HISTORY_KEYS.includes(key) ? withoutHeaders(value) : value);
  },
  removeItem: (key) => localStorage.removeItem(key),
  clear: () => ownKeys().forEach((key) => localStorage.removeItem(key)),
  get length() {
    return ownKeys().length;
  },
});

const ownKeys = () => Object.keys(localStorage).filter((key) => key.startsWith('graphiql:'));
