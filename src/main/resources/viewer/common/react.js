// page.html loads React and htm as plain scripts. This gives the modules their usual imports.

export const html = htm.bind(React.createElement);

export const {
  Component,
  Fragment,
  createContext,
  memo,
  startTransition,
  useCallback,
  useContext,
  useEffect,
  useId,
  useLayoutEffect,
  useMemo,
  useReducer,
  useRef,
  useState,
  useSyncExternalStore,
} = React;

/** How long the first screen has the network to itself. */
const FIRST_SCREEN_TIME = 2000;

/**
 * Marks a module that the first screen does without. It is fetched soon afterwards all the same, so
 * that it is there if the connection drops or the gateway is upgraded.
 *
 * @template T
 * @param {() => Promise<T>} load
 */
export function soonAfterFirstScreen(load) {
  setTimeout(() => load().catch(() => {}), FIRST_SCREEN_TIME); // Using it will report a failure.
  return load;
}

/**
 * A component from such a module.
 *
 * @param {() => Promise<import('react').ComponentType<any>>} load
 */
export function onDemand(load) {
  soonAfterFirstScreen(load);
  const Lazy = React.lazy(async () => ({ default: await load() }));
  return (/** @type {object} */ props) => html`<${React.Suspense}><${Lazy} ...${props} /><//>`;
}
