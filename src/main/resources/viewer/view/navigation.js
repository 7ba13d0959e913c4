// The URL is the only copy of the view, so links, reload and Back cannot disagree with the screen.

import { html, useSyncExternalStore } from '../common/react.js';
import { useOutage } from '../common/session.js';
import { parseView, viewUrl } from './url.js';

/** @import { AnchorHTMLAttributes } from 'react' */
/** @import { View } from './view.js' */

/**
 * @typedef {object} Place where the reader was in a table
 * @property {string} id of a row on the screen
 * @property {number} index of that row
 * @property {number} top the row's distance from the top of the window, in pixels
 */

/**
 * The table on the screen sets `read`, and clears `toRestore` once it has scrolled there. The
 * browser cannot do that, since Back finds a table that has yet to load its rows.
 *
 * @type {{read?: () => Place | undefined, toRestore?: Place}}
 */
export const place = {};
history.scrollRestoration = 'manual';

/** @type {Set<() => void>} */
const listeners = new Set();
let current = parseView(location.search);

function readUrl() {
  // An entry that was left at the top of the page has the place null.
  const { reason, place: left } = history.state ?? {};
  place.toRestore = left ?? undefined;
  if (left === null) scrollTo(0, 0);
  if (left !== undefined) history.replaceState({ reason }, '');
  current = parseView(location.search);
  listeners.forEach((listener) => listener());
}
addEventListener('popstate', readUrl);

/** @param {() => void} listener */
function subscribe(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const currentView = () => current.view;

export const useView = () => useSyncExternalStore(subscribe, currentView);

/** The view as it can be read now. An outage is kept out of the URL, so that it ends by itself. */
export function useReadableView() {
  const view = useView();
  return useOutage() ? { ...view, indexedOnly: true } : view;
}

export const useIgnoredParameters = () => useSyncExternalStore(subscribe, () => current.ignored);

// If the first click of a double click changes the view, the second lands on something else.
let hasClickNavigated = false;
/** @param {MouseEvent} press */
function ignoreSecondClick(press) {
  if (press.detail <= 1) {
    hasClickNavigated = false;
  } else if (hasClickNavigated) {
    press.preventDefault();
    press.stopPropagation();
  }
}
addEventListener('mousedown', ignoreSecondClick, { capture: true });
addEventListener('click', ignoreSecondClick, { capture: true });

/**
 * @param {View} view
 * @param {{replace?: boolean, reason?: string}} [options] the reason is kept in `history.state`
 */
export function navigate(view, { replace = false, reason } = {}) {
  const url = viewUrl(view);
  if (url === location.pathname + location.search) return;
  hasClickNavigated = true;
  if (!replace) history.replaceState({ ...history.state, place: place.read?.() ?? null }, '');
  history[replace ? 'replaceState' : 'pushState']({ reason }, '', url);
  readUrl();
}

/**
 * A real link, which also opens in another tab.
 *
 * @param {{to: View, reason?: string, onFollowed?: () => void} & AnchorHTMLAttributes<HTMLAnchorElement>} props
 */
export function ViewLink({ to, reason, onFollowed, ...attributes }) {
  /** @param {import('react').MouseEvent} click */
  function follow(click) {
    if (click.ctrlKey || click.metaKey || click.shiftKey || click.altKey) return;
    click.preventDefault();
    navigate(to, { reason });
    onFollowed?.();
  }
  return html`<a href=${viewUrl(to)} onClick=${follow} ...${attributes} />`;
}
