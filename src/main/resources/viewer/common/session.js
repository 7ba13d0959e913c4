import { createContext, useContext, useSyncExternalStore } from './react.js';

/** @import { ApiError } from '../api/api-error.js' */
/** @import { Client } from '../api/client.js' */
/** @import { Directory } from './directory.js' */

/**
 * The state that belongs to one token, and is dropped when the token changes.
 *
 * @typedef {object} Session
 * @property {Client} client
 * @property {Directory} directory
 */

export const SessionContext = createContext(/** @type {Session | null} */ (null));

export function useSession() {
  const session = useContext(SessionContext);
  if (!session) throw new Error('There is no SessionContext');
  return session;
}

/** Why the platform cannot be read, while the index stands in for it. */
export const OutageContext = createContext(/** @type {ApiError | null} */ (null));

export const useOutage = () => useContext(OutageContext);

/** The directory, for a component that must render again whenever it learns a name. */
export function useDirectory() {
  const { directory } = useSession();
  useSyncExternalStore(directory.subscribe, directory.version);
  return directory;
}
