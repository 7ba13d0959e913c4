import { createContext, useContext, useSyncExternalStore } from './react.js';

/** @import { Account } from '../api/account.js' */
/** @import { ApiError } from '../api/api-error.js' */
/** @import { Client } from '../api/client.js' */
/** @import { Directory } from './directory.js' */

/**
 * The state that belongs to one caller, and is dropped when the caller changes.
 *
 * @typedef {object} Session
 * @property {Client} client
 * @property {Directory} directory
 * @property {Account} account
 * @property {boolean} usesAccount rather than a pasted token, or none
 * @property {boolean} hasToken
 */

export const SessionContext = createContext(/** @type {Session | null} */ (null));

export function useSession() {
  const session = useContext(SessionContext);
  if (!session) throw new Error('There is no SessionContext');
  return session;
}

/** @typedef {{projectIds: string[] | null, personalData: boolean}} Caller */

/** What the caller may see, once the gateway has said. */
export const CallerContext = createContext(/** @type {Caller | undefined} */ (undefined));

export const useCaller = () => useContext(CallerContext);

/** Why the platform cannot be read, while the index stands in for it. */
export const OutageContext = createContext(/** @type {ApiError | null} */ (null));

export const useOutage = () => useContext(OutageContext);

/** The directory, for a component that must render again whenever it learns a name. */
export function useDirectory() {
  const { directory } = useSession();
  useSyncExternalStore(directory.subscribe, directory.version);
  return directory;
}
