// The viewer on an index that stands in for the platform: in an outage, and offline.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { newFolder, jar, query, startGatewayOn } from '../gateway.js';
import { checkLooks, open } from './chromium.js';
import {
  chips,
  click,
  download,
  drawnIds,
  eventually,
  field,
  parameters,
  scrollThrough,
  search,
  see,
  total,
} from './pages.js';
import { Log, hold, now, startPlatform } from './platform.js';

const OUTAGE = /The platform cannot be read, so the log is shown up to/;

const log = new Log(300, 3600);
const indexed = log.newestIds();

const folder = newFolder();
const { origin, url } = await startGatewayOn(
  await startPlatform(new Map([['service', log]])),
  '--audit.upstream.token=service',
  `--audit.index.path=${join(folder, 'index')}`,
  '--audit.index.sync-interval=1h',
  '--audit.index.reconcile-interval=0s',
  '--audit.live.poll-interval=200ms',
);
const status = async () =>
  (await query(url, '{ auditIndex { filling completeBefore } }')).auditIndex;
await eventually(async () => (await status()).filling, false);
const end = (await status()).completeBefore.replace('T', ' ').replace('Z', ' UTC');
const unindexed = log.add(now());

function fail(t, intercept) {
  log.intercept = intercept;
  const recover = () => (log.intercept = () => {});
  t.after(recover);
  return recover;
}

async function assertRecovers(page) {
  await page.getByText(OUTAGE).waitFor({ state: 'detached' });
  await eventually(async () => (await drawnIds(page))[0], unindexed.event_id);
  assert.equal(await total(page), indexed.length + 1);
}

test('in an outage the table, counts, pickers and exports go on, under a notice', async (t) => {
  const recover = fail(t, () => 503);
  const page = await open(t, `${origin}/viewer`);

  await see(page, `the log is shown up to ${end}`);
  assert.equal(await total(page), indexed.length);
  assert.equal(await page.getByRole('alert').count(), 0);
  await checkLooks(page, 'outage');
  const { lines } = await download(page, 'Events as JSON Lines');
  assert.deepEqual(
    lines.map((line) => JSON.parse(line).id),
    indexed,
  );
  await see(page, 'It ends where the gateway’s own copy does.');
  await field(page, 'Dataset').fill('Set 17');
  await page.getByRole('option', { name: /^Set 17 / }).waitFor();
  await page.keyboard.press('Escape');
  await search(page, 'zoe');
  await eventually(() => total(page), 100);
  await see(page, OUTAGE);
  assert.deepEqual([...parameters(page).keys()], ['search']);

  await click(page, 'Clear all');
  assert.deepEqual(await scrollThrough(page), indexed);
  recover();
  await page.evaluate('scrollTo(0, 0)');
  await assertRecovers(page);
});

test('in an outage, a range after the end of the index is not said to be empty', async (t) => {
  const recover = fail(t, () => 503);
  const page = await open(t, `${origin}/viewer?minimum=${unindexed.timestamp}`);

  await see(page, 'This time range has not been read');
  await checkLooks(page, 'unread');
  await page.getByRole('link', { name: 'Breakdown' }).click();
  await see(page.locator('.breakdown'), 'This time range has not been read');
  assert.equal(await page.getByText(/No events match|0 events/).count(), 0);

  recover();
  assert.equal(await total(page), 1);
});

test('a platform that hangs is an outage long before the gateway gives up', async (t) => {
  const { released, release } = hold();
  t.after(release);
  const recover = fail(t, () => released);
  const page = await open(t, `${origin}/viewer`);

  await page.getByText(OUTAGE).waitFor({ timeout: 20_000 });
  assert.equal(await total(page), indexed.length);

  recover();
  release();
  await assertRecovers(page);
});

test('so is a refused service credential, and Live goes on afterwards', async (t) => {
  const page = await open(t, `${origin}/viewer?live=true`);
  await see(page, 'Watching for new events');
  const recover = fail(t, () => 401);

  await see(page, OUTAGE);
  await see(page, /service credential does not work/);
  await eventually(() => total(page), indexed.length);

  recover();
  await assertRecovers(page);
  await see(page, 'Watching for new events');
});

test('a link can ask for only what is indexed', async (t) => {
  const page = await open(t, `${origin}/viewer?indexedOnly=true`);

  await see(page, `The log is shown up to ${end}`);
  assert.equal(await total(page), indexed.length);
  assert.deepEqual(
    (await chips(page)).map((chip) => chip.trim()),
    ['Only What is indexed'],
  );
  await click(page, 'Remove filter: Only What is indexed');
  await eventually(() => total(page), indexed.length + 1);
});

test('a backup is browsed offline, and the page says where the log begins and ends', async (t) => {
  const backup = join(folder, 'backup');
  execFileSync('java', [
    '-jar',
    jar,
    'backup',
    backup,
    `--audit.index.path=${join(folder, 'index')}`,
  ]);
  const offline = await startGatewayOn(
    '',
    '--audit.index.offline=true',
    `--audit.index.path=${backup}`,
    '--audit.index.retention=7d',
  );
  const page = await open(t, `${offline.origin}/viewer?live=true`);

  await see(page, `This archive of the log is complete up to ${end}`);
  const retained = indexed.slice(0, 7 * 24 - 2);
  assert.equal(await total(page), retained.length);
  assert.equal(await page.getByRole('button', { name: 'Live' }).count(), 0);
  assert.equal(await page.getByRole('alert').count(), 0);
  await checkLooks(page, 'offline');
  assert.deepEqual(await scrollThrough(page), retained);
  await see(page, /Events from before .* are no longer kept/);

  await t.test('only a range that the person chose is warned of', async () => {
    // The histogram asks again for the hours of one day, which begins before the log does.
    const oldest = log.events.find(({ event_id }) => event_id === retained.at(-1));
    await page.goto(`${offline.origin}/viewer?datasetIds=${oldest.dataset_ids[0]}`);
    await page.getByRole('slider').waitFor();
    await download(page, 'Events as CSV');
    await see(page, 'The export is complete');
    assert.equal(await page.locator('.notice.warning').count(), 0);
  });

  await t.test('a range that reaches back further is marked, and so is its export', async () => {
    const titles = () => page.locator('.notice.warning strong').allTextContents();
    await page.goto(`${offline.origin}/viewer`);
    await field(page, 'Time range').selectOption('Last 30 days');
    await see(page, /The gateway keeps events from [\d-]+ [\d:]+ UTC on/);
    assert.equal(await total(page), retained.length);
    await page.getByRole('slider').press('Home');
    assert.doesNotMatch(
      await page.getByRole('slider').getAttribute('aria-valuetext'),
      /: 0 events/,
    );
    assert.equal((await download(page, 'Events as JSON Lines')).lines.length, retained.length);
    await eventually(titles, [
      'The export lacks events that are no longer kept',
      'Part of this time range is no longer kept',
    ]);
    await checkLooks(page, 'before-retention');

    await page.goto(
      `${offline.origin}/viewer?maximum=2020-01-01T00:00:00Z&eventTypes=export_datset`,
    );
    await eventually(titles, ['This time range is no longer kept', 'Unknown event type']);
  });
});
