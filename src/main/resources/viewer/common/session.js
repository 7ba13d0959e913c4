import { createContext, useContext, useSyncExternalStore } from './react.js';

/** @import { Access } from '../api/access.js' */
/** @import { Account } from '../api/account.js' */
/** @import { ApiError } from '../api/api-error.js' */
/** @import { Client } from '../api/client.js' */
/** @import { Directory } from './directory.js' */

/**
 * The state that belongs to one caller, and is dropped when the caller or their role changes.
 *
 * @typedef {object} Session
 * @property {Client} client
 * @property {Directory} directory
 * @property {Account} account
 * @property {Access} access
 */

export const SessionContext = createContext(/** @type {Session | null} */ (null));

export function useSession() {
  const session = useContext(SessionContext);
  if (!session) throw new Error('There is no SessionContext');
  return session;
}

export function useAccessState() {
  const { access } = useSession();
  return useSyncExternalStore(access.subscribe, access.state);
}

/** Grants need a token. */
const WITH_NO_TOKEN = { projectIds: null, personalData: true };

/** What the caller may see, once the gateway has said. */
export function useCaller() {
  const { source, caller } = useAccessState();
  return source ? caller : WITH_NO_TOKEN;
}

/** Why the platform cannot be read, while the index stands in for it. */
export const OutageContext = createContext(/** @type {ApiError | null} */ (null));

export const useOutage = () => useContext(OutageContext);

const NO_SUBSCRIPTION = () => () => {};

/** The directory, for a component that must render again whenever it learns a name. */
export function useDirectory(isWatching = true) {
  const { directory } = useSession();
  useSyncExternalStore(isWatching ? directory.subscribe : NO_SUBSCRIPTION, directory.version);
  return directory;
}
