// What a user does on the viewer and in GraphiQL, and what they see there.
import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { until } from '../gateway.js';

export const click = (page, name) => page.getByRole('button', { name, exact: true }).click();
export const field = (page, label) => page.getByLabel(label, { exact: true });
export const see = (page, text) => page.getByText(text).first().waitFor();
export const parameters = (page) => new URL(page.url()).searchParams;
export const rows = (page) => page.locator('[data-event-id]');
export const chips = (page) => page.locator('.chip').allTextContents();
export const total = async (page) =>
  Number((await page.locator('.total').textContent()).replaceAll(',', ''));

/** The ids of the rows that are drawn. */
export const drawnIds = (page) =>
  rows(page).evaluateAll((all) => all.map((row) => row.dataset.eventId));

/** Each item of a top list, as its text and its count. */
export const topList = (page, name) =>
  page
    .getByRole('list', { name })
    .locator('.group')
    .evaluateAll((all) => all.map((item) => [...item.children].map((part) => part.textContent)));

/** Types in a picker, and presses Enter at once. */
export async function pick(page, label, text) {
  await field(page, label).fill(text);
  await page.keyboard.press('Enter');
}

/** Waits until `read` gives what is expected. */
export const eventually = (read, expected) =>
  until(async () => assert.deepEqual(await read(), expected));

export async function signIn(page, token) {
  await field(page, 'Token').fill(token);
  await page.keyboard.press('Enter');
}

export async function search(page, text) {
  await field(page, 'Search').fill(text);
  await page.keyboard.press('Enter');
}

/** Scrolls down the table, and gives the id in each place. */
export const scrollThrough = (page, most = Infinity) =>
  page.evaluate(async (most) => {
    const { document, scrollTo, requestAnimationFrame } = globalThis;
    const ids = [];

    for (scrollTo(0, 0); ids.length < most;) {
      await new Promise(requestAnimationFrame);
      const drawn = [...document.querySelectorAll('[data-event-id]')];
      if (drawn[0]?.ariaRowIndex - 2 > ids.length) continue;
      drawn.forEach((row) => (ids[row.ariaRowIndex - 2] = row.dataset.eventId));

      if (document.querySelector('table').ariaRowCount - 1 === ids.length) break;
      drawn.at(-1)?.scrollIntoView();
    }
    return ids.slice(0, most);
  }, most);

export async function startExport(page, item) {
  await page.getByRole('button', { name: 'Export', exact: true, disabled: false }).click();
  await page.getByRole('menuitem', { name: item }).click();
}

export async function download(page, item) {
  const [file] = await Promise.all([page.waitForEvent('download'), startExport(page, item)]);
  return {
    name: file.suggestedFilename(),
    path: await file.path(),
    lines: (await readFile(await file.path(), 'utf8')).trimEnd().split('\n'),
  };
}

export async function runInGraphiQl(page, expected) {
  await page.waitForTimeout(1000); // GraphiQL reads its editors only after a pause in typing.
  await page.locator('.graphiql-execute-button').click();
  await page.locator('.result-window', { hasText: expected }).waitFor();
}
