// What the browser keeps beyond the life of a page, and so could pass on to the next person.

/** Browsers keep no cookie for longer. */
const MARK_SECONDS = 400 * 24 * 3600;

/** GraphiQL's tabs, variables, history and favourites, which may name people and datasets. */
const SAVED_QUERY_KEY = /^graphiql:(?!theme$)/;

/**
 * Records a sign-out where every tab shares it, with no need of the network. SignOutMark.java
 * explains what the gateway does with the mark, and removes it.
 */
export function markSignedOut() {
  // `randomUUID` exists only on HTTPS and loopback.
  const value = crypto.getRandomValues(new Uint32Array(2)).join('-');
  const secure = location.protocol === 'https:' ? '; Secure' : '';
  document.cookie = `AUDIT_SIGNED_OUT=${value}; Max-Age=${MARK_SECONDS}; SameSite=Lax${secure}`;
}

export function forgetSavedQueries() {
  try {
    for (const key of Object.keys(localStorage)) {
      if (SAVED_QUERY_KEY.test(key)) localStorage.removeItem(key);
    }
  } catch {
    // A browser that refuses storage has saved nothing.
  }
}

/**
 * A browser may freeze a page that is left, with its token and its rows, and show it again on Back.
 * A frozen page hears of no sign-out, so this empties it, and loads it afresh on its return.
 */
export function neverRestoreThisPage() {
  addEventListener('pagehide', ({ persisted }) => persisted && document.body.replaceChildren());
  addEventListener('pageshow', ({ persisted }) => persisted && location.reload());
}
