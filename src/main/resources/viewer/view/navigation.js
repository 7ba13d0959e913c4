// The URL is the only copy of the view, so links, reload and Back cannot disagree with the screen.

import { html, useSyncExternalStore } from '../common/react.js';
import { parseView, viewUrl } from './view.js';

/** @import { AnchorHTMLAttributes } from 'react' */
/** @import { View } from './view.js' */

/** @type {Set<() => void>} */
const listeners = new Set();
let current = parseView(location.search);

function readUrl() {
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

export const useIgnoredParameters = () => useSyncExternalStore(subscribe, () => current.ignored);

/**
 * @param {View} view
 * @param {{replace?: boolean, reason?: string}} [options] the reason is kept as `history.state`
 */
export function navigate(view, { replace = false, reason } = {}) {
  const url = viewUrl(view);
  if (url === location.pathname + location.search) return;
  history[replace ? 'replaceState' : 'pushState'](reason ?? null, '', url);
  readUrl();
}

/**
 * A real link, which also opens in another tab.
 *
 * @param {{to: View, reason?: string} & AnchorHTMLAttributes<HTMLAnchorElement>} props
 */
export function ViewLink({ to, reason, ...attributes }) {
  /** @param {import('react').MouseEvent} click */
  function follow(click) {
    if (click.ctrlKey || click.metaKey || click.shiftKey || click.altKey) return;
    click.preventDefault();
    navigate(to, { reason });
  }
  return html`<a href=${viewUrl(to)} onClick=${follow} ...${attributes} />`;
}
