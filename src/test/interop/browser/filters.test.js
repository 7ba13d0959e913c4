// The filter must be the one that the person asked for: its pickers, and its time range.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkLooks, open } from './chromium.js';
import { startForwardingGateway } from './forwarding.js';
import {
  chips,
  click,
  drawnIds,
  eventually,
  field,
  parameters,
  pick,
  see,
  signIn,
  total,
} from './pages.js';
import { Log, hold, now } from './platform.js';

const { gateway, tokenFor, openViewer } = await startForwardingGateway();

const DAY = 86_400;
const secondOf = (timestamp) => Date.parse(timestamp) / 1000;
const suggestions = (page) => page.getByRole('listbox').locator('bdi').allTextContents();

function logOf(...names) {
  const log = new Log(0);
  log.users = names.map((display_name, i) => ({
    id: `user-${i}`,
    display_name,
    email: `u${i}@synthetic.example`,
  }));
  log.users.forEach(({ id }, i) => log.add(now() - (i + 1) * DAY, { actor_user_id: id }));
  return log;
}

test('a picker finds a name as people type it, and no other word', async (t) => {
  const finds = {
    lukasz: 'Łukasz Wałęsa',
    'soren kjaer': 'Søren Kjær',
    'dang duc': 'Đặng Đức',
    isik: 'Işık',
    οδυσ: 'ΟΔΥΣΣΕΎΣ',
    семен: 'Семён',
    משה: 'מֹשֶׁה',
    محمد: 'مُحَمَّد',
    रीमा: 'रीमा',
    ｺﾞﾄｳ: 'ゴトウ',
    김지: '김지',
    ป้า: 'ป้า',
  };
  const log = new Log(0);
  log.users = [...Object.values(finds), 'राम', 'रोमा', 'コトウ', '김진', 'ป่า'].map(
    (display_name, i) => ({ id: `user-${i}`, display_name }),
  );
  log.users.forEach(({ id }) => log.add(now() - DAY, { actor_user_id: id }));
  const page = await openViewer(t, log);

  for (const [typed, name] of Object.entries(finds)) {
    await field(page, 'Actor').fill(typed);
    await eventually(() => page.getByRole('listbox').locator('bdi').allTextContents(), [name]);
  }
});

test('Enter takes the exact name, even one that has yet to be loaded', async (t) => {
  const log = logOf('Aaron Mann Leeds', 'Leena Annis', 'Ann Leeson', 'Ann Lee');
  const page = await openViewer(t, log, `?minimum=${log.events.at(-1).timestamp}`);
  await see(page, 'End of results: 1 event');
  await total(page);
  const list = hold();
  log.intercept = () => list.released;
  t.after(list.release);

  await pick(page, 'Actor', 'ann  lee');
  await eventually(() => suggestions(page), ['Aaron Mann Leeds']);
  await page.keyboard.press('Tab');
  list.release();

  await eventually(() => parameters(page).getAll('actorIds'), ['user-3']);
  await field(page, 'Actor').fill('Ann Lee');
  await eventually(
    () => suggestions(page),
    ['Ann Lee', 'Ann Leeson', 'Leena Annis', 'Aaron Mann Leeds'],
  );
});

test('Enter never guesses, and says why', async (t) => {
  const page = await openViewer(t, logOf('John Smith', 'John Smith', 'Aaron Mann Leeds'));

  for (const [text, note] of [
    ['Jon Smith', 'Nobody has that name.'],
    ['Smiht', 'Nobody has that name.'],
    ['Ann Lee', 'Nobody has that name. These are similar.'],
    ['john smith', 'Several have that name. Choose one.'],
  ]) {
    await pick(page, 'Actor', text);
    await see(page, note);
    await page.keyboard.press('Enter');
    assert.deepEqual(await chips(page), []);
    if (text !== 'Jon Smith') await checkLooks(page, `picker-${text.replace(' ', '-')}`);
  }
  await page.getByRole('option', { name: 'u1@' }).click();
  await pick(page, 'Actor', '4B13F46D22FDB8E5');
  await eventually(
    () => chips(page),
    ['Actor John Smith (u1@synthetic.example)', 'Actor 4b13f46d22fdb8e5'],
  );
});

test('two dates are whole days in the chosen zone, and stay in the form', async (t) => {
  const log = new Log(0);
  // London's clocks went forward on the last of these days.
  const times = ['27T23:59:59', '28T00:00:00', '30T22:59:59', '30T23:00:00', '31T00:00:00'];
  const ids = times.map((time) => log.add(secondOf(`2025-03-${time}Z`)).event_id);
  const page = await openViewer(t, log, '', { timezoneId: 'Europe/London' });
  const [from, to] = [/^From/, /^To /].map((label) => page.getByLabel(label));
  const dates = () => Promise.all([from.inputValue(), to.inputValue()]);

  await field(page, 'Time range').selectOption('Custom…');
  await from.fill('2025-03-30');
  await to.fill('2025-03-28');
  await click(page, 'Apply');
  await see(page.getByRole('alert'), '“From” must be earlier than “To”.');
  assert.deepEqual([await dates(), await chips(page)], [['2025-03-30', '2025-03-28'], []]);
  await checkLooks(page, 'reversed-range');

  await from.fill('2025-03-28');
  await to.fill('2025-03-30');
  await click(page, 'Apply');
  await eventually(() => drawnIds(page), [ids[3], ids[2], ids[1]]);
  assert.deepEqual(await chips(page), [
    'From 2025-03-28 00:00:00 UTC',
    'To the end of 2025-03-30 UTC',
  ]);

  await click(page, 'Local');
  assert.deepEqual(await dates(), ['2025-03-28', '2025-03-30']);
  await click(page, 'Apply');
  await eventually(() => drawnIds(page), [ids[2], ids[1]]);

  await from.fill('2025-03-30');
  await click(page, 'Apply');
  await eventually(() => drawnIds(page), [ids[2]]);
});

test('a link with a reversed range is explained in the words of the form', async (t) => {
  const log = new Log(3);
  const [first, , last] = log.events;
  const link = `${gateway.origin}/viewer?minimum=${last.timestamp}&maximum=${first.timestamp}`;
  const page = await open(t, link);

  await see(page, 'The time range ends before it begins');
  await checkLooks(page, 'reversed-link');
  await click(page, 'Swap its ends');
  await signIn(page, tokenFor(log));
  assert.equal(await total(page), 2);
});

test('a drag over an empty part of the histogram gives that period', async (t) => {
  const log = new Log(0);
  log.add(secondOf('2025-06-15T12:00:00Z'));
  const year = '?minimum=2025-01-01T00:00:00Z&maximum=2026-01-01T00:00:00Z';
  const page = await openViewer(t, log, year);

  for (const [start, end, month] of [
    [0.15, 0.2, /^2025-0[123]-/],
    [0.85, 0.9, /^2025-1[12]-/],
  ]) {
    const { x, y, width, height } = await page.getByRole('slider').boundingBox();
    await page.mouse.move(x + width * start, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + width * end, y + height / 2, { steps: 2 });
    await page.mouse.up();
    for (const bound of ['minimum', 'maximum']) {
      assert.match(parameters(page).get(bound), month);
      assert.match(new Date(parameters(page).get(bound)).toUTCString(), /^Mon.* 00:00:00 GMT$/);
    }
    assert.equal(await total(page), 0);
    await page.goBack();
  }
});

test("a preset's name is shown only while it is true", async (t) => {
  const log = new Log(0);
  log.add(now() - 65 * 60);
  log.add(now() - 60);
  const page = await openViewer(t, log);
  const range = field(page, 'Time range');

  await page.clock.setFixedTime(Date.now() - 3_600_000);
  await range.selectOption('Last 15 minutes');
  assert.equal(await total(page), 2);

  await page.clock.setFixedTime(Date.now());
  await click(page, 'Refresh');
  assert.deepEqual([await range.inputValue(), await total(page)], ['Last 15 minutes', 1]);

  await page.clock.setFixedTime(Date.now() + 3_600_000);
  await click(page, 'Hide reads');
  await eventually(() => range.inputValue(), 'Selected range');
});

test('the end of a range comes back when Live is turned off', async (t) => {
  const log = new Log(5);
  const page = await openViewer(t, log, `?maximum=${log.events[2].timestamp}`);
  const link = page.url();

  await click(page, 'Live');
  assert.equal(await total(page), 5);
  await click(page, 'Live');

  assert.deepEqual([page.url(), await total(page)], [link, 2]);
});

test('a link that was typed by hand gives the page, and any nested filter is put into words', async (t) => {
  const log = new Log(6);
  log.add(now() - 3000, { note: 'a[1]^' });
  assert.equal(await total(await openViewer(t, log, '?search=a[1]^')), 1);

  const filter = {
    anyOf: [{ actions: 'EXPORT' }, { actorIds: ['user-1', 'user-2'], noneOf: { search: 'set-5' } }],
    noneOf: [{ datasetIds: ['dataset-0', 'dataset-1'] }],
  };
  const page = await openViewer(
    t,
    log,
    `?filter=${JSON.stringify(filter)}&filter={"search":"a"}&by=nothing`,
  );
  await eventually(() => drawnIds(page), ['event-4', 'event-2']);
  await see(page, /ignored: filter, by$/);
  await eventually(
    () => chips(page),
    [
      'Any of (action Export), (actor Synthetic Zoë or Synthetic Robot, not (text set-5))',
      'Not dataset Set 0',
      'Not dataset Set 1',
    ],
  );
  await checkLooks(page, 'nested-filter');
  await click(page, 'Remove filter: Not dataset Set 1');
  await eventually(() => drawnIds(page), ['event-4', 'event-2', 'event-1']);
});
