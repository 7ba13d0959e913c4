// Moving about in the results, and taking them away: histories, Back, links and exports.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkLooks } from './chromium.js';
import { startForwardingGateway } from './forwarding.js';
import {
  chips,
  click,
  download,
  drawnIds,
  eventually,
  field,
  rows,
  scrollThrough,
  see,
  topList,
  total,
} from './pages.js';
import { Log, now } from './platform.js';

const { gateway, openViewer } = await startForwardingGateway();

test("a person's history has what they did, and what was done to them", async (t) => {
  const log = new Log(6);
  log.add(now() - 3000, { actor_user_id: 'user-2', user_ids: ['user-1'] });
  const page = await openViewer(t, log);

  await rows(page).getByRole('link', { name: 'Synthetic Zoë' }).first().click();
  await eventually(() => drawnIds(page), ['event-6', 'event-4', 'event-1']);
  assert.deepEqual(await chips(page), ['By or to Synthetic Zoë']);
  assert.equal((await download(page, 'Events as JSON Lines')).lines.length, 3);
  await checkLooks(page, 'history');

  for (const [half, ids] of [
    ['Done by them', ['event-4', 'event-1']],
    ['Done to them', ['event-6']],
  ]) {
    await rows(page).last().locator('time').click();
    await page.getByRole('link', { name: half }).click();
    await eventually(() => drawnIds(page), ids);
  }
});

test('Back returns to the same place, though events have come since', async (t) => {
  const log = new Log(1500, 60);
  const page = await openViewer(t, log);
  const id = (await scrollThrough(page, 900)).at(-1);
  const row = page.locator(`[data-event-id="${id}"]`);
  await page.evaluate('scrollBy(0, -900)');
  await row.evaluate((element) => element.scrollIntoView({ block: 'center' }));
  await page.getByRole('slider').waitFor();
  const before = await row.boundingBox();

  await row.locator('.target a').click();
  await see(page, /End of results: [12] event/);
  for (let i = 0; i < 3; i++) log.add(now() - 600);
  await page.goBack();

  assert.equal(await total(page), 1503);
  await eventually(async () => Math.abs((await row.boundingBox()).y - before.y) < 1, true);
  await row.locator(':focus').waitFor();
});

test('a double click opens the event, and its link can be copied', async (t) => {
  const log = new Log(20);
  const page = await openViewer(t, log, '?search=synthetic', {
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  const dialog = page.getByRole('dialog');
  const { event_id, timestamp } = log.events.at(-3);
  await page.getByRole('slider').waitFor();

  // The second click lands beside the dialog, or else within it.
  for (const cell of ['.type', '.details']) {
    await rows(page).nth(2).locator(cell).dblclick({ delay: 60, force: true });
    await see(dialog, event_id);
    await click(page, 'Copy link');
    await see(dialog, 'Link copied');
    await page.keyboard.press('Escape');
    await page.waitForURL(/search=synthetic$/);
  }
  const link = `${gateway.origin}/viewer?event=${event_id}&eventTime=${timestamp}`;
  assert.equal(await page.evaluate('navigator.clipboard.readText()'), link);

  // A page that is not served securely has no clipboard.
  await page.evaluate('delete Navigator.prototype.clipboard');
  await rows(page).nth(2).locator('time').click();
  await click(page, 'Copy link');
  assert.equal(await field(page, 'Link to this event').inputValue(), link);
  await checkLooks(page, 'link-to-copy');
});

test('an export is what the screen counted, or says that it is not', async (t) => {
  const log = new Log(10);
  const page = await openViewer(t, log);
  await field(page, 'Time range').selectOption('Last 24 hours');
  assert.equal(await total(page), 10);
  const counted = log.newestIds();

  log.add(now() - 5);
  const { lines } = await download(page, 'Events as JSON Lines');
  assert.deepEqual(
    lines.map((line) => JSON.parse(line).id),
    counted,
  );
  await see(page, /^10 events in audit-events-.*\.jsonl, \d+ kB\.$/);

  log.add(now() - 5000);
  await download(page, 'Events as Excel');
  await see(page, /The screen counted 10 events\..* now has 11 events\./);
  await checkLooks(page, 'export-differs');

  await click(page, 'Exports');
  assert.equal(await page.locator('.notice').count(), 0);
});

test('the export menu works by keyboard', async (t) => {
  const page = await openViewer(t, new Log(3));
  const focused = async () => (await page.locator(':focus').textContent()).trim();
  const menu = page.getByRole('button', { name: 'Export', exact: true });

  await menu.press('Enter');
  await page.keyboard.press('ArrowUp');
  assert.equal(await focused(), 'Access review as CSV');
  await page.keyboard.press('Escape');
  assert.deepEqual([await focused(), await page.getByRole('menu').count()], ['Export', 0]);

  for (const key of ['ArrowDown', 'ArrowDown']) await page.keyboard.press(key);
  const [file] = await Promise.all([page.waitForEvent('download'), page.keyboard.press('Enter')]);
  assert.match(file.suggestedFilename(), /\.csv$/);
});

test('namesakes and long names can be told apart without hovering', async (t) => {
  const log = new Log(0);
  log.users = ['a', 'b'].map((letter, i) => ({
    id: `user-${i}`,
    display_name: 'John Smith',
    email: `js-${letter}@synthetic.example`,
  }));
  log.projects = ['production', 'staging'].map((end, i) => ({
    id: `project-${i}`,
    name: `customer-service-emea-${end}`,
  }));
  // The last two are alike in all but their ids, as when a dataset is deleted and made again.
  [0, 1, 1].forEach((project, i) => {
    log.datasets[`dataset-${i}`] = {
      name: 'inbox',
      title: 'Inbox',
      project_id: `project-${project}`,
    };
    log.add(now() - 4000 + i, {
      actor_user_id: `user-${project}`,
      project_ids: [`project-${project}`],
      event_type: `synthetic_model_version_validation_run_${['started', 'finished'][project]}`,
    });
  });
  const page = await openViewer(t, log);

  await eventually(
    () => topList(page, 'Top actors'),
    [
      ['John Smithjs-b@synthetic.example', '2'],
      ['John Smithjs-a@synthetic.example', '1'],
    ],
  );
  assert.deepEqual(await topList(page, 'Top datasets'), [
    ['Inboxcustomer-service-emea-production/inbox', '1'],
    ['Inboxcustomer-service-emea-staging/inbox dataset-1', '1'],
    ['Inboxcustomer-service-emea-staging/inbox dataset-2', '1'],
  ]);
  await see(page, 'End of results');
  const isCutOff = await page
    .locator('.group bdi, td.type bdi, td.project > div')
    .evaluateAll((all) =>
      all.map(
        (each) => each.scrollWidth > each.clientWidth || each.scrollHeight > each.clientHeight + 1,
      ),
    );
  assert.deepEqual(isCutOff, Array(13).fill(false));
  await checkLooks(page, 'namesakes');
});
