import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after, test } from 'node:test';
import { chromium } from 'playwright-core';
import { NO_INDEX, startGateway } from './gateway.js';

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
assert.ok(executablePath, 'Install chromium, or set CHROMIUM to the path of a Chromium or Chrome.');
const browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
after(() => browser.close());

async function open(origin) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 620 } });
  const problems = [];
  const note = (url) =>
    new URL(url).host === new URL(origin).host || url.startsWith('data:') || problems.push(url);
  page.on('request', (request) => note(request.url()));
  page.on('websocket', (socket) => note(socket.url()));
  page.on('pageerror', (error) => problems.push(error.message));
  // A request that the page's own policy blocked shows only here.
  page.on(
    'console',
    (message) => /Content Security Policy/.test(message.text()) && problems.push(message.text()),
  );
  await page.goto(origin);
  return { page, problems };
}

const click = (page, name) => page.getByRole('button', { name, exact: true }).click();

async function run(page, expected) {
  await page.waitForTimeout(1000); // GraphiQL reads its editors only after a pause in typing.
  await page.locator('.graphiql-execute-button').click();
  await page.locator('.result-window', { hasText: expected }).waitFor();
}

test('the examples run, and no request leaves the gateway', async () => {
  const { page, problems } = await open((await startGateway()).origin);

  assert.match(await page.getByRole('note').textContent(), /made up/);
  await click(page, 'Latest');
  await run(page, '"displayName": "Demo');
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  await click(page, 'Statistics');
  await run(page, '"byEventType"');
  await click(page, 'Live');
  await run(page, '"cursor"');
  assert.deepEqual(problems, []);
});

test('a token in the Headers tab reaches a subscription', async () => {
  const { page } = await open(
    (await startGateway(...NO_INDEX, '--audit.access.tokens=synthetic-token')).origin,
  );

  await click(page, 'Live');
  await click(page, 'Headers');
  await page.locator('.graphiql-editor-tool .graphiql-editor:not(.hidden) .CodeMirror').click();
  await page.keyboard.insertText('{"Authorization": "Bearer synthetic-token"}');

  await run(page, '"cursor"');
});
