// Decides whose data a page shows. The viewer and GraphiQL both use this, so it needs no React.

import { ApiError } from './api-error.js';
import { Client } from './client.js';
import { caller } from './operations.js';

/** @import { Account } from './account.js' */

/** Requests wait while a renewed token is checked. */
const CHECK_TIMEOUT = 10_000;

/** @typedef {{name: string, projectIds: string[] | null, personalData: boolean}} Caller */

/**
 * @typedef {object} AccessState
 * @property {number} round goes up whenever all that the page has loaded must be dropped
 * @property {'account' | 'pasted'} [source] of the token, if there is one
 * @property {Caller} [caller] what the token may see, once the gateway has said
 * @property {ApiError} [error] why the gateway has not said
 */

/**
 * Two answers have the same summary if they show the same data to the same person. It is undefined
 * if the answer does not tell.
 *
 * @param {{caller?: Caller, error?: ApiError}} answer
 */
function summaryOf({ caller, error }) {
  if (!caller) return error?.isRefusal ? error.code : undefined;
  return JSON.stringify([caller.name, caller.projectIds?.toSorted(), caller.personalData]);
}

/**
 * The token that a page uses, which is a pasted one or else the account's, and what it may see.
 *
 * A page keeps its data for one round. A new round begins when someone signs in, signs out or pastes
 * a token. One also begins when the account's token is renewed, unless the gateway says that the new
 * token sees exactly what the old one did. No request gets the new token until that is settled, so
 * a screen never mixes the answers to two different roles.
 */
export class Access {
  /** @type {AccessState} */
  #state = { round: 0 };
  /** @type {Set<() => void>} */
  #listeners = new Set();
  #account;
  #signIn = '';
  #token = '';
  /** @type {AbortController | undefined} */
  #checkUnderWay;
  #renewalChecked = Promise.resolve();

  /** @param {Account} account */
  constructor(account) {
    this.#account = account;
    account.subscribe(() => this.#followAccount());
    this.#followAccount();
  }

  /** @param {() => void} listener */
  subscribe = (listener) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  state = () => this.#state;

  /** Empty if there is none. It is rejected if the token has expired and cannot be renewed. */
  token = async () => {
    if (this.#state.source === 'account') await this.#account.keepFresh();
    const token = this.#token;
    await this.#renewalChecked;
    return token;
  };

  /** @param {string} token */
  paste = (token) => this.#begin(token, 'pasted');

  /** The same token may come to see more or less, if the gateway restarts with other grants. */
  checkAgain = () => {
    if (this.#token && !this.#checkUnderWay) this.#check(false);
  };

  #followAccount() {
    const { name, signOuts } = this.#account.state();
    const signIn = JSON.stringify([name, signOuts]);
    const token = this.#account.token();
    if (signIn !== this.#signIn) {
      this.#signIn = signIn;
      this.#begin(token, token ? 'account' : undefined);
    } else if (this.#state.source === 'account' && token !== this.#token) {
      this.#token = token;
      this.#renewalChecked = this.#check(true);
    }
  }

  /**
   * @param {string} token
   * @param {AccessState['source']} source
   */
  #begin(token, source) {
    this.#checkUnderWay?.abort();
    this.#checkUnderWay = undefined;
    this.#token = token;
    this.checkAgain();
    this.#set({ round: this.#state.round + 1, source });
  }

  /** @param {boolean} isRenewed whether the page's data was loaded with another token */
  async #check(isRenewed) {
    this.#checkUnderWay?.abort();
    const { signal } = (this.#checkUnderWay = new AbortController());
    const answer = await ask(this.#token, signal);
    if (signal.aborted) return;
    this.#checkUnderWay = undefined;

    const { round, source, caller: known } = this.#state;
    // The page's own requests will report a failure or a refusal of the token that it has.
    if (!isRenewed && known && !answer.caller) return;
    const [before, now] = [summaryOf(this.#state), summaryOf(answer)];
    const mayDiffer = isRenewed ? !now || now !== before : known && now !== before;
    this.#set({ round: mayDiffer ? round + 1 : round, source, ...answer });
  }

  /** @param {AccessState} state */
  #set(state) {
    this.#state = state;
    this.#listeners.forEach((listener) => listener());
  }
}

/**
 * @param {string} token
 * @param {AbortSignal} signal
 * @returns {Promise<{caller?: Caller, error?: ApiError}>}
 */
const ask = (token, signal) =>
  new Client({ token: async () => token })
    .query(caller, AbortSignal.any([signal, AbortSignal.timeout(CHECK_TIMEOUT)]))
    .then(
      ({ auditCaller }) => ({ caller: auditCaller }),
      (failure) => ({ error: ApiError.from(failure) }),
    );
