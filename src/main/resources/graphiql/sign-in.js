// "Sign in" and "Sign out" above GraphiQL.

/** @import { Account } from '../viewer/api/account.js' */

/**
 * @param {Account} account
 * @param {{offersSignIn: boolean, hasTypedToken: boolean}} page
 */
export function showAccount(account, { offersSignIn, hasTypedToken }) {
  const { name, problem } = account.state();
  const buttons = [];
  if (offersSignIn && name === undefined) buttons.push(button('Sign in', account.signIn));
  if (hasTypedToken || name !== undefined) buttons.push(button('Sign out', account.signOut));
  const text = [problem, name && `Signed in as ${name}`].filter(Boolean).join(' ');
  const bar = document.getElementById('account');
  // A renewal changes nothing here, and must not take the focus from a button.
  if (bar?.textContent !== text + buttons.map(({ textContent }) => textContent).join('')) {
    bar?.replaceChildren(text, ...buttons);
  }
}

/** @type {(textContent: string, onclick: () => void) => HTMLButtonElement} */
const button = (textContent, onclick) =>
  Object.assign(document.createElement('button'), { textContent, onclick });
