// The viewer in Chromium, on a million indexed events at 40 ms upstream latency.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { median, round, run } from './harness.mjs';
import { newIndex, untilFilled } from './index.mjs';
import { yearLog } from './year-log.mjs';

const SIZE = 1_000_000;
const VISITS = 11;
const PAUSE = 2000;
const ROWS = 10_000;
const PIXELS_PER_FRAME = 200;

/** In the page: resolves in the frame after the table, total, histogram and top lists are all there. */
function watchFirstScreen() {
  const { document, location, requestAnimationFrame } = globalThis;
  if (location.protocol === 'about:') return;
  const parts = ['[data-event-id]', '.total', '.histogram canvas', '.top-list li'];
  globalThis.firstScreen = (async () => {
    while (!parts.every((part) => document.querySelector(part)))
      await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    return performance.now();
  })();
}

/** In the page: scrolls steadily, and notes each row's id and each frame's time. */
async function scrollDown([rows, pixels]) {
  const { document, requestAnimationFrame, scrollBy } = globalThis;
  const [ids, frames] = [[], []];
  for (let last = await new Promise(requestAnimationFrame); ids.length < rows;) {
    for (const row of document.querySelectorAll('[data-event-id]'))
      ids[row.ariaRowIndex - 2] = row.dataset.eventId;
    scrollBy(0, pixels);
    const now = await new Promise(requestAnimationFrame);
    frames.push(now - last);
    last = now;
  }
  return { ids: ids.slice(0, rows), frames };
}

export async function measureViewer(startGateway) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const log = yearLog(SIZE, end);
  const { settings } = newIndex(SIZE, end);
  const newestIds = (count) => Array.from({ length: count }, (_, i) => log.at(SIZE - 1 - i).id);
  const executablePath = process.env.CHROMIUM ?? (await run('which', ['chromium'])).stdout.trim();
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-quic', '--disable-gpu'],
  });

  async function visit(page, gateway) {
    await page.goto('about:blank');
    // A new window keeps both cores busy for a second, and the gateway shares them.
    await sleep(PAUSE);
    await page.goto(`${gateway.origin}/viewer`, { waitUntil: 'commit' });
    const milliseconds = await page.evaluate('firstScreen');
    assert.equal(await page.locator('.total').textContent(), SIZE.toLocaleString('en'));
    assert.equal(
      await page.locator('[data-event-id]').first().getAttribute('data-event-id'),
      newestIds(1)[0],
    );
    return milliseconds;
  }

  async function newProfile() {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    await page.addInitScript(watchFirstScreen);
    return page;
  }

  async function firstScreens(gateway) {
    const [uncached, cached] = [[], []];
    while (cached.length <= VISITS) {
      const page = await newProfile();
      uncached.push(await visit(page, gateway));
      cached.push(await visit(page, gateway));
      await page.close();
    }
    const figures = ([first, ...later]) => ({
      'median ms': round(median(later)),
      'slowest ms': round(Math.max(...later)),
      'the very first': round(first),
    });
    console.table({ 'Nothing cached': figures(uncached), 'Files cached': figures(cached) });
  }

  const filling = await startGateway(...settings);
  await untilFilled(filling, log);
  await filling.stop();
  const gateway = await startGateway(...settings, '--audit.cache.ttl=30s');
  await firstScreens(gateway);

  const page = await newProfile();
  await visit(page, gateway);
  const { ids, frames } = await page.evaluate(scrollDown, [ROWS, PIXELS_PER_FRAME]);
  assert.deepEqual(ids, newestIds(ROWS));
  const figures = (some) => ({
    'frames/s': round((1000 * some.length) / some.reduce((sum, frame) => sum + frame)),
    'slowest frame, ms': round(Math.max(...some)),
  });
  console.table({
    'All rows': figures(frames),
    'The last tenth': figures(frames.slice(-frames.length / 10)),
  });
  await browser.close();
  await gateway.stop();
}
