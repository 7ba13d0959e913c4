import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after } from 'node:test';
import axe from 'axe-core';
import { chromium } from 'playwright-core';

// The headless shell has the same engine as the whole browser, and opens a page in much less time.
const executablePath =
  process.env.CHROMIUM ??
  ['chromium-headless-shell', 'chromium']
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);
assert.ok(executablePath, 'Install chromium, or set CHROMIUM to the path of a Chromium or Chrome.');
const browser = await chromium.launch({
  executablePath,
  args: ['--disable-quic', '--disable-gpu'],
});
after(() => browser.close());

const WIDE = { width: 1280, height: 800 };
const NARROW = { width: 390, height: 844 };

/** A page that fails its test if it throws, breaks its policy, or asks another host for anything. */
export async function open(t, url, { alsoAsks = [], ...options } = {}) {
  const context = await browser.newContext({ viewport: WIDE, reducedMotion: 'reduce', ...options });
  const problems = [];
  const note = (asked) =>
    [url, ...alsoAsks].some((allowed) => new URL(asked).host === new URL(allowed).host) ||
    /^(data|blob):/.test(asked) ||
    problems.push(asked);
  context.on('request', (request) => note(request.url()));
  context.on('page', (page) => page.on('websocket', (socket) => note(socket.url())));
  context.on('weberror', (failure) => problems.push(failure.error().message));
  // What the page's own policy blocked shows only here.
  context.on(
    'console',
    (message) =>
      /Content Security Policy|Trusted/.test(message.text()) && problems.push(message.text()),
  );
  t.after(async () => {
    await context.close();
    assert.deepEqual(problems, []);
  });
  const page = await context.newPage();
  await page.goto(url);
  return page;
}

const LOOKS = [
  [WIDE, 'light'],
  [NARROW, 'dark'],
  ...(process.env.SCREENSHOTS
    ? [
        [WIDE, 'dark'],
        [NARROW, 'light'],
      ]
    : []),
];

/** The page as it is now must fit both widths, with nothing serious for axe-core in either theme. */
export async function checkLooks(page, name) {
  await page.evaluate(axe.source);
  for (const [viewport, colorScheme] of LOOKS) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate(
      'axe.run({ resultTypes: ["violations"], preload: false })',
    );
    const look = `${name}-${viewport.width}-${colorScheme}`;
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${look}.png`) });
    assert.deepEqual(
      violations
        .filter(({ impact }) => impact === 'serious' || impact === 'critical')
        .map(({ id, nodes }) => `${look}: ${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
      [],
    );
    assert.ok(
      (await page.evaluate('document.documentElement.scrollWidth')) <= viewport.width,
      `${look} is too wide`,
    );
  }
  await page.setViewportSize(WIDE);
}
