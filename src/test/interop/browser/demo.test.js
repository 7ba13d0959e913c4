// The viewer and GraphiQL as a newcomer meets them.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { query, startGateway } from '../gateway.js';
import { checkLooks, open } from './chromium.js';
import {
  chips,
  click,
  download,
  drawnIds,
  eventually,
  field,
  parameters,
  pick,
  rows,
  runInGraphiQl,
  scrollThrough,
  search,
  see,
  total,
} from './pages.js';

const { origin, url } = await startGateway();
await eventually(
  async () => (await query(url, '{ auditIndex { filling } }')).auditIndex.filling,
  false,
);

const PAYROLL = '?search=payroll&eventTypes=export_dataset';

async function exported(filter) {
  const lines = await (await fetch(`${origin}/export/audit-events.jsonl${filter}`)).text();
  return lines
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))
    .reverse();
}
const idsOf = (events) => events.map(({ id }) => id);
const payroll = await exported(PAYROLL);

test('the examples run in GraphiQL, which links to the viewer and back', async (t) => {
  const page = await open(t, origin);

  assert.match(await page.getByRole('note').textContent(), /made up/);
  await click(page, 'Latest');
  await runInGraphiQl(page, '"displayName": "Demo');
  await click(page, 'Statistics');
  await runInGraphiQl(page, '"byEventType"');
  await click(page, 'Live');
  await runInGraphiQl(page, '"cursor"');

  await page.getByRole('link', { name: 'Audit log viewer' }).click();
  assert.ok((await total(page)) > 100_000);
  assert.match(await page.getByRole('note').textContent(), /made up/);
  await rows(page).first().waitFor();
  await checkLooks(page, 'first-screen');
  await page.getByRole('link', { name: 'GraphiQL' }).click();
  await page.locator('.graphiql-execute-button').waitFor();
});

test('a link gives the view, its exports and its query', async (t) => {
  const page = await open(t, `${origin}/viewer/${PAYROLL}`);

  assert.equal(await total(page), payroll.length);
  assert.deepEqual(await scrollThrough(page), idsOf(payroll));
  await see(page, `End of results: ${payroll.length} events`);
  assert.equal(await field(page, 'Search').inputValue(), 'payroll');
  assert.deepEqual(await chips(page), ['Text payroll', 'Event type Dataset exported']);

  const csv = await download(page, 'Events as CSV');
  assert.match(csv.name, /^audit-events-.*\.csv$/);
  assert.deepEqual(
    csv.lines.slice(1).map((line) => line.split(',')[0]),
    idsOf(payroll),
  );
  const { lines } = await download(page, 'Events as JSON Lines');
  assert.deepEqual(idsOf(lines.map((line) => JSON.parse(line))), idsOf(payroll));
  const workbook = await download(page, 'Events as Excel');
  assert.match(workbook.name, /^audit-events-.*\.xlsx$/);
  assert.match(workbook.lines.join(), /^PK.*xl\/workbook\.xml/s);
  await checkLooks(page, 'exported');

  // The second time, GraphiQL has tabs of its own in storage.
  for (const [text, expected] of [
    ['payroll', payroll[0].id],
    ['nothing-has-this', '"nodes": []'],
  ]) {
    await search(page, text);
    const [graphiQl] = await Promise.all([
      page.context().waitForEvent('page'),
      click(page, 'Open in GraphiQL'),
    ]);
    await runInGraphiQl(graphiQl, expected);
    await graphiQl.close();
  }
  await see(page, 'No events match');
  await checkLooks(page, 'no-matches');
});

test('filters are made and removed by keyboard, and survive Back and a reload', async (t) => {
  const page = await open(t, `${origin}/viewer`);
  const { keyboard } = page;
  const highlighted = () =>
    page.getByRole('option', { selected: true }).and(page.locator('li')).textContent();

  await field(page, 'Search').focus();
  await keyboard.type('payroll');
  await page.waitForURL(/search=payroll$/);
  for (const [typed, name] of [
    ['EXPORT data', 'Dataset exported'],
    ['leaver', 'Demo Leaver'],
    ['payr', 'Payroll Queries'],
  ]) {
    await keyboard.press('Tab');
    await keyboard.type(typed);
    await eventually(async () => (await highlighted()).startsWith(name), true);
    await keyboard.press('Enter');
  }
  const all = [
    'Text payroll',
    'Event type Dataset exported',
    'Actor Demo Leaver',
    'Dataset Payroll Queries',
  ];
  assert.deepEqual(await chips(page), all);
  assert.deepEqual(parameters(page).getAll('actorIds'), [payroll[0].actor.id]);
  assert.equal(await total(page), payroll.length);

  await keyboard.press('Tab');
  await keyboard.press('ArrowDown');
  await eventually(
    () => page.getByRole('listbox').getByRole('option').allTextContents(),
    ['claims ', 'finance ', 'sales ', 'support '],
  );
  await checkLooks(page, 'picker');
  await keyboard.press('Escape');

  await page.reload();
  await eventually(() => chips(page), all);
  await page
    .getByRole('button', { name: 'Remove filter: Event type Dataset exported' })
    .press('Enter');
  await eventually(() => total(page), payroll.length + 1);
  await page.goBack();
  await eventually(() => total(page), payroll.length);
  for (const left of [3, 2, 1, 0]) {
    await page.goBack();
    await eventually(() => chips(page), all.slice(0, left));
  }
  assert.equal(await field(page, 'Search').inputValue(), '');
});

test('a row opens the whole event, and a name leads to its history', async (t) => {
  const page = await open(t, `${origin}/viewer${PAYROLL}`);
  const dialog = page.getByRole('dialog');

  await rows(page).first().getByRole('link').first().press('ArrowDown');
  await page.keyboard.press('Enter');
  await see(dialog, payroll[1].id);
  await see(dialog, payroll[1].actor.email);
  await see(dialog.getByRole('heading'), 'Dataset exported');
  await see(dialog, 'export_dataset');
  await checkLooks(page, 'event');
  await page.keyboard.press('Escape');
  await page.waitForURL(`${origin}/viewer${PAYROLL}`);
  assert.equal(await page.locator(':focus time').getAttribute('datetime'), payroll[1].timestamp);

  await rows(page).nth(2).getByText('Dataset exported').click();
  await dialog.getByRole('link', { name: 'Demo Leaver' }).click();
  assert.deepEqual(await chips(page), ['By or to Demo Leaver']);
  assert.equal(await total(page), (await exported(`?actorIds=${payroll[2].actor.id}`)).length);
  await rows(page).first().getByRole('link', { name: 'Payroll Queries' }).click();
  await eventually(() => chips(page), ['Dataset Payroll Queries']);
  assert.equal(await total(page), payroll.length + 1);

  await page.goto(`${origin}/viewer?event=${payroll[3].id}`);
  await see(dialog, 'Payroll Queries');
  await click(page, 'Close');
  await page.waitForURL(`${origin}/viewer`);
});

test('the histogram and the top lists narrow the view', async (t) => {
  const page = await open(t, `${origin}/viewer${PAYROLL}`);
  const histogram = page.getByRole('slider');
  const inRange = () => {
    const [minimum, maximum] = [parameters(page).get('minimum'), parameters(page).get('maximum')];
    assert.match(minimum + maximum, /^(.{10}T00:00:00Z){2}$/);
    return payroll.filter(({ timestamp }) => minimum <= timestamp && timestamp < maximum);
  };

  const { x, y, width, height } = await histogram.boundingBox();
  await page.mouse.move(x + width * 0.8, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.4, y + height * 2, { steps: 4 });
  const promised = await histogram.getAttribute('aria-valuetext');
  await page.mouse.up();
  const dragged = inRange();
  assert.ok(dragged.length > 0 && dragged.length < payroll.length);
  assert.ok(promised.endsWith(`: ${dragged.length} events`), promised);
  await eventually(() => drawnIds(page), idsOf(dragged));
  assert.equal(await total(page), dragged.length);

  await page.goBack();
  await eventually(() => total(page), payroll.length);
  for (const key of ['Home', 'Shift+ArrowRight', 'Enter']) await histogram.press(key);
  assert.equal(
    Date.parse(parameters(page).get('maximum')) - Date.parse(parameters(page).get('minimum')),
    2 * 86_400_000,
  );
  assert.equal(inRange().at(-1), payroll.at(-1));

  await page.goto(`${origin}/viewer?maximum=${payroll[0].timestamp}`);
  for (const [list, parameter] of [
    ['Top actors', 'actorIds'],
    ['Top datasets', 'datasetIds'],
    ['Top event types', 'eventTypes'],
  ]) {
    const top = page.getByRole('list', { name: list }).getByRole('button').first();
    const count = Number((await top.locator('span').textContent()).replaceAll(',', ''));
    await top.click();
    assert.equal(parameters(page).getAll(parameter).length, 1);
    assert.equal(await total(page), count);
  }
  await page
    .getByRole('list', { name: 'Top actors' })
    .getByRole('button', { name: 'Leave out' })
    .click();
  assert.equal(await total(page), 0);
});

test('times are chosen and shown in UTC or the local zone', async (t) => {
  const page = await open(t, `${origin}/viewer${PAYROLL}`, { timezoneId: 'Asia/Kolkata' });
  const shown = () => rows(page).first().locator('time').textContent();
  const shifted = (timestamp, minutes) =>
    new Date(Date.parse(timestamp) + minutes * 60_000).toISOString().slice(0, 19);

  assert.equal(await shown(), shifted(payroll[0].timestamp, 0).replace('T', ' '));
  await click(page, 'Local');
  assert.equal(await shown(), shifted(payroll[0].timestamp, 330).replace('T', ' '));

  await field(page, 'Time range').selectOption('Custom…');
  for (const [label, { timestamp }] of Object.entries({ From: payroll[5], To: payroll[2] })) {
    const [date, time] = shifted(timestamp, 330).split('T');
    await field(page, `${label} (Asia/Calcutta)`)
      .or(field(page, `${label} (Asia/Kolkata)`))
      .fill(date);
    await field(page, `Time for ${label}`).fill(time);
  }
  await checkLooks(page, 'custom-range');
  await click(page, 'Apply');
  await eventually(() => drawnIds(page), idsOf(payroll.slice(3, 6)));
  assert.equal(parameters(page).get('minimum'), payroll[5].timestamp);

  await click(page, 'Clear all');
  const { auditEventStats } = await query(
    url,
    '{ auditEventStats { overTime(interval: WEEK, timeZone: "Asia/Kolkata") { start count } } }',
  );
  const [, { start, count }] = auditEventStats.overTime;
  await see(page, 'Events per week');
  for (const key of ['Home', 'ArrowRight']) await page.getByRole('slider').press(key);
  assert.match(
    await page.getByRole('slider').getAttribute('aria-valuetext'),
    new RegExp(`^${start.slice(0, 10)} to .*: ${count.toLocaleString('en')} events$`),
  );

  const before = Date.now();
  await field(page, 'Time range').selectOption('Last 30 days');
  const moment = Date.parse(parameters(page).get('minimum')) + 30 * 86_400_000;
  assert.ok(before - 1000 <= moment && moment <= Date.now());
  assert.equal(parameters(page).get('zone'), 'local');
  await see(page, 'Events per day');
});

test('a zone that the gateway does not know is counted by its offset', async (t) => {
  const page = await open(t, `${origin}/viewer`, { timezoneId: 'Asia/Kolkata' });
  await page.addInitScript(() => {
    Intl.DateTimeFormat.prototype.resolvedOptions = () => ({ timeZone: 'Asia/Synthetic' });
  });
  await page.goto(`${origin}/viewer${PAYROLL}&zone=local`);
  const dayOf = ({ timestamp }) =>
    new Date(Date.parse(timestamp) + 330 * 60_000).toISOString().slice(0, 10);
  const first = dayOf(payroll.at(-1));

  for (const key of ['Home', 'Enter']) await page.getByRole('slider').press(key);

  assert.equal(Date.parse(parameters(page).get('minimum')), Date.parse(`${first}T00:00+05:30`));
  const ofTheDay = payroll.filter((event) => dayOf(event) === first);
  await eventually(() => drawnIds(page), idsOf(ofTheDay));

  await page.goto(`${page.url()}&interval=DAY`);
  const { lines } = await download(page, 'Breakdown as CSV');
  assert.match(lines[1], new RegExp(`^"${first}T00:00:00\\+05:30",.*,${ofTheDay.length},`));
  await page
    .getByRole('link', { name: new RegExp(`^${ofTheDay.length} events?: ${first}$`) })
    .waitFor();
});

test('one click gives a usual view, and failures stand out without colour', async (t) => {
  const [minimum, maximum] = [3, 1].map((days) =>
    new Date(Date.now() - days * 86_400_000).toISOString(),
  );
  const range = `?minimum=${minimum}&maximum=${maximum}`;
  const events = await exported(range);
  const page = await open(t, `${origin}/viewer${range}`);

  for (const [view, types, expectedChips] of [
    ['Exports', /^export_dataset$/, ['Action Export']],
    [
      'User changes',
      /^(create|update|delete)_user$/,
      ['Category Users', 'Action Create, Update, Delete, Other'],
    ],
    ['Hide reads', /^(?!get_|demo_fetch)/, ['Not action Read']],
    ['Failed sign-ins', /_failed_/, ['Action Sign-in', 'Outcome Failed']],
  ]) {
    const expected = events.filter(({ eventType }) => types.test(eventType));
    await click(page, view);
    await eventually(() => total(page), expected.length);
    assert.deepEqual(await scrollThrough(page, 10), idsOf(expected).slice(0, 10));
    assert.deepEqual((await chips(page)).slice(0, -2), expectedChips);
    // Scrolling decides which rows are drawn, so each is compared with its own event.
    const drawn = await rows(page).evaluateAll((all) =>
      all.map((row) => [
        row.ariaRowIndex - 2,
        row.querySelector('[role="img"][aria-label="Failed"]') !== null,
      ]),
    );
    assert.notEqual(drawn.length, 0);
    assert.deepEqual(
      drawn,
      drawn.map(([index]) => [index, expected[index].eventType.includes('failed')]),
    );
  }
  await checkLooks(page, 'failed-sign-ins');

  await page.reload();
  const { lines } = await download(page, 'Events as JSON Lines');
  assert.equal(lines.length, events.filter(({ type }) => type.failed).length);
  await page.getByRole('button', { name: 'Failed sign-ins', pressed: true }).click();
  await eventually(() => total(page), events.length);
});

test('a search finds what the buttons and the rows call things', async (t) => {
  const page = await open(t, `${origin}/viewer?maximum=${payroll[0].timestamp}`);
  async function count(conditions) {
    const filter = { ...conditions, timestamp: { maximum: payroll[0].timestamp } };
    const document =
      'query($filter: AuditEventFilter) { auditEventStats(filter: $filter) { count } }';
    return (await query(url, document, { filter })).auditEventStats.count;
  }

  for (const [text, meant] of [
    ['failed sign in', { actions: ['SIGN_IN'], failed: true }],
    ['exports', { actions: ['EXPORT'] }],
    ['failed sign-ins', { actions: ['SIGN_IN'], failed: true }],
    ['finance/payroll-queries', { datasetIds: [payroll[0].datasets[0].id] }],
  ]) {
    await search(page, text);
    assert.equal(await total(page), await count(meant), text);
  }

  // These events name no project, but their dataset is in one.
  await pick(page, 'Project', 'finance');
  await page.waitForURL(/inProjectIds=/);
  assert.equal(await total(page), payroll.length - 1);
  assert.equal(
    await count({ search: 'payroll', projectIds: parameters(page).getAll('inProjectIds') }),
    0,
  );

  await search(page, 'payroll OR claims');
  await see(page, 'AND, OR and NOT were searched for as words');
  await checkLooks(page, 'operators');
});

test('a mistyped event type is named, and one click corrects it', async (t) => {
  const page = await open(t, `${origin}/viewer?search=payroll&eventTypes=Export_Dataset`);

  await see(
    page,
    'No known event type is called “Export_Dataset”. The nearest is “export_dataset”.',
  );
  await see(page, 'No events match');
  await checkLooks(page, 'unknown-type');
  await click(page, 'Use the nearest');

  await eventually(() => total(page), payroll.length);
  assert.equal(await page.getByText('Unknown event type').count(), 0);
});

test('a link is read as people write it, and what cannot be read is named', async (t) => {
  const minimum = new Date(Date.parse(payroll[4].timestamp) + 3_600_000).toISOString().slice(0, 19);
  const page = await open(
    t,
    `${origin}/viewer?search=PAYROLL&eventTypes=export_dataset,other&actorIds=&minimum=${minimum}+01:00&datasetId=x&actions=export,sideways&failed=FALSE`,
  );

  await eventually(() => drawnIds(page), idsOf(payroll.slice(0, 5)));
  await see(page, /ignored: datasetId, actions$/);

  await page.goto(`${origin}/viewer?minimum=2026-03-01&order=OLDEST_FIRST`);
  await see(page, 'has no offset');
  assert.equal(await rows(page).count(), 0);
  await checkLooks(page, 'bad-link');
  await click(page, 'Remove filter: From 2026-03-01');
  await rows(page).first().waitFor();
});

test('findings are marked and listed, and leave as a bundle beside the access review', async (t) => {
  const ask = '{ auditEvents(filter: {findings: [CHANGED, REMOVED]}) { nodes { id } } }';
  await eventually(async () => (await query(url, ask)).auditEvents.nodes.length, 2);
  const [removed, changed] = await exported('?findings=CHANGED&findings=REMOVED');
  const page = await open(t, `${origin}/viewer?live=true`);

  await click(page, 'Findings');
  await eventually(() => drawnIds(page), [removed.id, changed.id]);
  assert.deepEqual(await chips(page), ['Finding Changed, Removed']);
  assert.deepEqual(await page.locator('.finding').allTextContents(), ['Removed', 'Changed']);
  assert.equal(parameters(page).get('live'), null);
  assert.equal(await page.getByRole('button', { name: 'Live' }).count(), 0);

  const bundle = await download(page, 'Events as evidence bundle');
  const manifest = JSON.parse(execFileSync('unzip', ['-p', bundle.path, 'manifest.json']));
  assert.match(bundle.name, /^audit-events-.*\.zip$/);
  assert.deepEqual(
    [manifest.file, manifest.events, manifest.findings.flatMap(({ ids }) => ids)],
    ['audit-events.xlsx', 2, [changed.id, removed.id]],
  );
  await see(page, 'Its manifest says what was asked');

  await rows(page).last().getByRole('link').first().click();
  await page.getByRole('dialog').getByText('This is the first version.').waitFor();
  await page.keyboard.press('Escape');

  const review = await download(page, 'Access review as CSV');
  assert.equal(review.lines.length, 1 + 24);
  assert.ok(review.lines.some((line) => line.includes('Demo Leaver')));
  await see(page, 'No other filter applies');
  await checkLooks(page, 'findings');
});
