// A gateway that forwards tokens and has no index, over a platform and a network that fail.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { cableTo } from './cable.js';
import { checkLooks, open } from './chromium.js';
import { startForwardingGateway } from './forwarding.js';
import {
  click,
  drawnIds,
  eventually,
  field,
  parameters,
  rows,
  scrollThrough,
  see,
  signIn,
  startExport,
  total,
} from './pages.js';
import { Log, hold, now } from './platform.js';

const { gateway, tokenFor, openViewer } = await startForwardingGateway(
  '--audit.limits.operation-calls=30',
  '--audit.limits.page-calls=3',
);

const DAY = 86_400;
const isOlderThan = (days, { filter }) =>
  Date.parse(filter?.timestamp?.minimum) / 1000 < now() - days * DAY;

test('a log that is too long to count or list still has its table and pickers', async (t) => {
  const log = new Log(6000);
  const page = await openViewer(t, log);

  await see(page, 'Too many to count');
  await rows(page).first().waitFor();
  await checkLooks(page, 'too-many');
  await page.getByRole('link', { name: 'Breakdown' }).click();
  await see(page, 'Too many to break down');
  await checkLooks(page, 'too-many-to-break-down');
  await page.goBack();
  await field(page, 'Actor').fill('robot');
  await see(page, 'only the ones seen so far');
  await checkLooks(page, 'picker-of-those-seen');
  await page.getByRole('option', { name: 'Synthetic Robot' }).click();
  const byRobot = (event) => event.actor_user_id === 'user-2';
  assert.deepEqual(await scrollThrough(page, 200), log.newestIds(byRobot).slice(0, 200));
  await field(page, 'Time range').selectOption('Last 24 hours');

  const minimum = parameters(page).get('minimum');
  assert.equal(
    await total(page),
    log.newestIds((event) => byRobot(event) && event.timestamp >= minimum).length,
  );
  await field(page, 'Actor').fill('nobody+1@synthetic.example');
  await page.getByRole('option', { name: 'as an exact email' }).click();
  assert.equal(parameters(page).get('actorEmails'), 'nobody+1@synthetic.example');
});

test('an empty page is "still searching", and only the end is the end', async (t) => {
  const log = new Log(3000);
  const rare = log.add(now() - 20 * DAY, { event_type: 'delete_user' });
  const older = hold();
  log.intercept = (query) => (isOlderThan(10, query) ? older.released : undefined);
  t.after(older.release);
  const page = await openViewer(t, log, '?eventTypes=delete_user');

  await see(page, 'Still searching');
  assert.equal(await page.getByText(/No events match|End of results/).count(), 0);
  await checkLooks(page, 'searching');
  await click(page, 'Stop');
  await see(page, 'Older events have not been read');
  older.release();
  await click(page, 'Keep searching');

  await see(page, 'End of results: 1 event.');
  assert.deepEqual(await drawnIds(page), [rare.event_id]);
});

test('a failure gives its remedy, keeps the rows, and never looks like the end', async (t) => {
  const log = new Log(700);
  log.intercept = () => 503;
  const page = await openViewer(t, log);
  const table = page.getByRole('region', { name: 'Events' });

  await see(table, 'Events could not be loaded');
  assert.match(
    await table.textContent(),
    /HTTP 503.*check that the platform is up.*UPSTREAM_UNAVAILABLE/,
  );
  await startExport(page, 'Events as CSV');
  await see(page, 'The export failed');
  await checkLooks(page, 'failure');
  await click(page, 'Dismiss');

  // Only a count reads from the start of time.
  log.intercept = (query) => (!query.filter?.timestamp?.minimum ? 418 : undefined);
  await click(table, 'Try again');
  await rows(page).first().waitFor();
  await see(page, 'Events could not be counted');
  await checkLooks(page, 'count-failure');

  log.intercept = () => 418;
  await page.keyboard.press('End');
  await see(table, 'Older events could not be loaded');
  assert.equal(await page.getByText('End of results').count(), 0);
  log.intercept = () => {};
  await click(table, 'Try again');
  assert.deepEqual(await scrollThrough(page), log.newestIds());
  await click(page, 'Try again');
  assert.equal(await total(page), 700);
});

test('an export that breaks off saves no file', async (t) => {
  const log = new Log(2000);
  const page = await openViewer(t, log);
  await total(page);
  const files = [];
  page.on('download', (file) => files.push(file));
  const older = hold();
  log.intercept = (query) => (isOlderThan(8, query) ? older.released.then(() => 418) : undefined);

  await startExport(page, 'Events as JSON Lines');
  await see(page, /[1-9]\d* kB so far/);
  older.release();

  await see(page, 'no file was saved');
  assert.deepEqual(files, []);
});

test('one misdated event leaves the counts and the histogram whole', async (t) => {
  const log = new Log(50);
  log.add(86_400);
  const page = await openViewer(t, log);

  assert.equal(await total(page), 51);
  await page.getByRole('slider').press('Home');
  await page.keyboard.press('Shift+End');
  assert.match(
    await page.getByRole('slider').getAttribute('aria-valuetext'),
    /^1970-01-01 to .*: 51 events$/,
  );

  log.add(Date.parse('2099-06-15T12:00:00Z') / 1000);
  await field(page, 'Time range').selectOption('Last 15 minutes');
  assert.equal(await total(page), 1);
  await see(page, 'Events per month');
});

test('a token that is revoked is asked for again, and its data goes', async (t) => {
  const log = new Log(10);
  const page = await openViewer(t, log);
  await total(page);
  await see(page, 'End of results');
  await page.getByRole('slider').waitFor();

  log.intercept = () => 401;
  await click(page, 'Refresh');

  await see(page, 'That token cannot be used');
  assert.equal(await rows(page).count(), 0);
});

test('Live loses and doubles nothing when the connection drops', async (t) => {
  const log = new Log(150);
  const add = (count, ago = 0) => Array.from({ length: count }, () => log.add(now() - ago));
  // More than a page lie in the stretch that each connection reads again.
  add(130, 200);
  const cable = await cableTo(t, gateway.origin);
  const page = await openViewer(t, log, '', { origin: cable.origin });
  const topIsRight = () =>
    eventually(async () => (await drawnIds(page)).slice(0, 18), log.newestIds().slice(0, 18));
  await topIsRight();

  add(2);
  await click(page, 'Live');
  await topIsRight();
  add(6);
  await topIsRight();
  await see(page, 'Watching for new events');
  await checkLooks(page, 'live');

  cable.cut();
  await see(page, 'Reconnecting');
  await checkLooks(page, 'reconnecting');
  add(3);
  add(1, 100); // Filed behind the last one received, where a cursor would miss it.
  cable.mend();
  await topIsRight();
  await eventually(() => total(page), log.events.length);

  const reading = rows(page).nth(15);
  await reading.evaluate((row) => row.scrollIntoView());
  const place = page.locator(`[data-event-id="${await reading.getAttribute('data-event-id')}"]`);
  const [before, index] = [
    await place.boundingBox(),
    Number(await place.getAttribute('aria-rowindex')),
  ];
  add(3);
  await eventually(() => place.getAttribute('aria-rowindex'), `${index + 3}`);
  assert.deepEqual(await place.boundingBox(), before);

  assert.deepEqual(await scrollThrough(page), log.newestIds());
});

test('Live does not trust the clock, a quiet connection or a quiet platform', async (t) => {
  const log = new Log(5);
  const cable = await cableTo(t, gateway.origin);
  const page = await open(t, `${cable.origin}/viewer?eventTypes=export_dataset&live=true`);
  await page.clock.install({ time: Date.now() + 3 * 3_600_000 });
  await signIn(page, tokenFor(log));
  const add = () => log.add(now(), { event_type: 'export_dataset' });
  const isRight = () =>
    eventually(
      () => drawnIds(page),
      log.newestIds((event) => event.event_type === 'export_dataset'),
    );
  await see(page, 'Watching for new events');
  add();
  await isRight();

  log.intercept = () => 503;
  await page.clock.fastForward(10_000);
  await see(page, 'New events are delayed');
  add();
  log.intercept = () => {};
  await isRight();

  cable.mute();
  add();
  await page.clock.fastForward(15_000);
  await see(page, 'Reconnecting');
  cable.cut();
  cable.mend();
  await isRight();
  await see(page, 'Watching for new events');

  await click(page, 'Live');
  await page.getByText('Watching for new events').waitFor({ state: 'detached' });
  await isRight();
});

test('Live that has stopped starts afresh when it is turned on again', async (t) => {
  const log = new Log(5);
  const page = await openViewer(t, log);
  await see(page, 'End of results');
  log.intercept = () => 418;
  await click(page, 'Live');
  await see(page, 'Live has stopped');

  log.intercept = () => {};
  await click(page, 'Live');
  await click(page, 'Live');
  log.add(now());

  await eventually(() => drawnIds(page), log.newestIds());
  await see(page, 'Watching for new events');
});
