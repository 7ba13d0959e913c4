// Signing in with the company's account. GraphiQL uses this too, so it imports nothing.

/** Where a sign-in starts. Empty if the gateway offers none. */
export const signInPath = document.documentElement.dataset.signIn ?? '';

/** The gateway ends a session that has been idle for half an hour. */
const MAX_PAUSE = 600_000;
const MIN_PAUSE = 500;
const PAUSE_AFTER_FAILURE = 5000;

/** A JWT's `exp` is rounded down to a second, and its request takes time to arrive. */
const EXPIRY_MARGIN = 1500;

const ERROR_IN_FRAGMENT = /[#&]sign-in-error=(\w+)$/;

/** @type {Record<string, string>} */
const PROBLEMS = {
  access_denied: 'The identity provider did not let you in.',
  authorization_request_not_found: 'It took too long, or this browser refuses cookies. Try again.',
  provider_unavailable: 'The identity provider does not answer. Try again shortly.',
};

/**
 * @typedef {object} AccountState
 * @property {boolean} isKnown false until the gateway has been asked
 * @property {string} [name] of whoever is signed in
 * @property {string} [problem] why a sign-in failed, or has ended
 */

/** Why the sign-in that led back to this page failed, if it did. */
function takeProblemFromUrl() {
  const code = ERROR_IN_FRAGMENT.exec(location.hash)?.[1];
  if (!code) return undefined;
  history.replaceState(null, '', location.href.replace(ERROR_IN_FRAGMENT, ''));
  return Object.hasOwn(PROBLEMS, code)
    ? PROBLEMS[code]
    : 'The sign-in failed. Tell whoever runs this gateway, whose log has the cause.';
}

/**
 * Whoever is signed in. Their token is kept in memory here and nowhere else, and is renewed in good
 * time. It never starts a sign-in by itself.
 */
export class Account {
  /** @type {AccountState} */
  #state = { isKnown: !signInPath, problem: takeProblemFromUrl() };
  /** @type {Set<() => void>} */
  #listeners = new Set();
  /** @type {BroadcastChannel | undefined} */
  #otherTabs;
  #token = '';
  #tokenCount = 0;
  #expiresAt = 0;
  #timer = 0;
  #signOuts = 0;
  /** @type {Promise<void> | undefined} */
  #renewal;

  constructor() {
    if (!signInPath) return;
    this.#otherTabs = new BroadcastChannel(`sign-out ${new URL('session', location.href)}`);
    this.#otherTabs.onmessage = () => this.#end();
    this.renew();
  }

  /** @param {() => void} listener */
  subscribe = (listener) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  state = () => this.#state;

  /** How many different tokens it has had. */
  tokenCount = () => this.#tokenCount;

  /** Empty if nobody is signed in. It is rejected if the token has expired and cannot be renewed. */
  async token() {
    const isStale = () => this.#token && Date.now() > this.#expiresAt;
    if (isStale()) await this.renew();
    if (isStale()) throw new Error(this.#state.problem ?? 'Your sign-in has yet to be renewed.');
    return this.#token;
  }

  /** Leaves the page, and comes back to the same link. */
  signIn = () => {
    const page = location.pathname.replace(/.*\//, '') + location.search + location.hash;
    const parameters = new URLSearchParams({ page });
    if (this.#signOuts > 0) parameters.set('prompt', 'login');
    location.assign(`${signInPath}?${parameters}`);
  };

  signOut = async () => {
    const response = await fetch('session', { method: 'DELETE' }).catch(() => null);
    if (response?.status !== 204) {
      this.#set({
        ...this.#state,
        problem: 'You are still signed in: the gateway did not answer.',
      });
      return;
    }
    this.#end();
    this.#otherTabs?.postMessage(null);
  };

  /** Asks the gateway for the current token. It never fails, but may set a problem. */
  renew() {
    return (this.#renewal ??= this.#ask().finally(() => (this.#renewal = undefined)));
  }

  async #ask() {
    const [askedAt, signOuts] = [Date.now(), this.#signOuts];
    const response = await fetch('session/token', { method: 'POST' }).catch(() => null);
    const answer = await response?.json().catch(() => null);
    if (signOuts !== this.#signOuts) return;

    const { name, problem } = this.#state;
    if (response?.status === 204) {
      this.#forgetToken();
      this.#set({ isKnown: true, problem: name ? 'Your sign-in has ended.' : problem });
    } else if (answer?.accessToken) {
      if (answer.accessToken !== this.#token) this.#tokenCount++;
      this.#token = answer.accessToken;
      this.#expiresAt = askedAt + answer.expiresIn - EXPIRY_MARGIN;
      this.#renewAfter(answer.renewIn);
      this.#set({ isKnown: true, name: answer.name });
    } else {
      this.#renewAfter(PAUSE_AFTER_FAILURE);
      const reason = answer?.errors?.[0]?.message ?? 'The connection to the gateway failed.';
      this.#set({ isKnown: true, name, problem: reason });
    }
  }

  /** @param {number} pause */
  #renewAfter(pause) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.renew(), Math.min(Math.max(pause, MIN_PAUSE), MAX_PAUSE));
  }

  #end() {
    this.#signOuts++;
    this.#forgetToken();
    this.#set({ isKnown: true });
  }

  #forgetToken() {
    clearTimeout(this.#timer);
    this.#token = '';
  }

  /** @param {AccountState} state */
  #set(state) {
    this.#state = state;
    this.#listeners.forEach((listener) => listener());
  }
}
