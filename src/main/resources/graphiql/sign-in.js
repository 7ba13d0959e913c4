// "Sign in" and "Sign out" above GraphiQL, with the viewer's account.

/** @import { Fetcher } from '@graphiql/toolkit' */
/** @import { Account } from '../viewer/api/account.js' */

/** @param {Account} account */
function show(account) {
  const { name, problem } = account.state();
  const button = Object.assign(document.createElement('button'), {
    textContent: name === undefined ? 'Sign in' : 'Sign out',
    onclick: name === undefined ? account.signIn : account.signOut,
  });
  const text = [problem, name && `Signed in as ${name}`].filter(Boolean).join(' ');
  const bar = document.getElementById('account');
  // A renewal changes nothing here, and must not take the focus from the button.
  if (bar?.textContent !== text + button.textContent) bar?.replaceChildren(text, button);
}

/**
 * Adds the account's token to each request, unless the Headers tab has one.
 *
 * @param {Fetcher} fetcher
 * @param {() => void} onChange called when someone has signed in or out
 * @returns {Promise<Fetcher>}
 */
export async function withSignIn(fetcher, onChange) {
  /** @type {typeof import('../viewer/api/account.js')} */
  const { Account } = await import(new URL('viewer/api/account.js', location.href).href);
  const account = new Account();
  await account.renew();
  show(account);
  let { name } = account.state();
  account.subscribe(() => {
    show(account);
    if (name !== account.state().name) onChange();
    ({ name } = account.state());
  });

  return async (operation, options) => {
    const typed = options?.headers ?? {};
    const hasOwn = Object.keys(typed).some((header) => header.toLowerCase() === 'authorization');
    const token = hasOwn ? '' : await account.token();
    const headers = token ? { ...typed, Authorization: `Bearer ${token}` } : typed;
    return fetcher(operation, { ...options, headers });
  };
}
