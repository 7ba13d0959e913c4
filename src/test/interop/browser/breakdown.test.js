// The breakdown on an index, compared with groups that are made here from the platform's own list.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { newFolder, query, startGatewayOn } from '../gateway.js';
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
  see,
  signIn,
  topList,
  total,
} from './pages.js';
import { Log, now, startPlatform } from './platform.js';

const DAY = 86_400;
const log = new Log(0);
log.projects = ['claims', 'hidden'].map((name, i) => ({ id: `project-${i}`, name }));
log.datasets['dataset-9'] = { project_id: 'project-1' };
log.users = Array.from({ length: 102 }, (_, i) => ({
  id: `user-${i}`,
  display_name: `Synthetic ${i}`,
  email: `user${i}@synthetic.example`,
}));

// Long ago, each of 102 people opened each of a hundred datasets.
const start = now() - 30 * DAY;
for (let i = 0; i < 102; i++) {
  const dataset_ids = Array.from({ length: 100 }, (_, n) => `dataset-${100 + n}`);
  log.add(start - DAY + i, { actor_user_id: `user-${i}`, event_type: 'get_datasets', dataset_ids });
}
const RECENT = `minimum=${new Date(start * 1000).toISOString()}`;
const noTarget = { dataset_ids: [], project_ids: [] };
const recent = Array.from({ length: 400 }, (_, i) => {
  const actor_user_id = `user-${Math.floor(i / 2) % 50}`;
  const failed = { ...noTarget, event_type: 'authentication_failed_password' };
  const kinds = [
    { event_type: 'get_dataset', dataset_ids: ['dataset-0'] },
    { event_type: 'get_datasets', dataset_ids: ['dataset-0', `dataset-${1 + (i % 3)}`] },
    { event_type: 'export_dataset', dataset_ids: ['dataset-9'], project_ids: ['project-1'] },
    { event_type: 'login_success', ...noTarget },
    failed,
    { ...failed, actor_user_id: undefined, user_ids: ['user-77'] },
    { event_type: 'get_dataset', dataset_ids: ['dataset-9'] },
  ];
  return log.add(start + i * 3000, { actor_user_id, ...kinds[i % 7] });
});

const { origin, url } = await startGatewayOn(
  await startPlatform(new Map([['service', log]])),
  '--audit.upstream.token=service',
  '--audit.upstream.settle-time=4s',
  '--audit.live.poll-interval=200ms',
  `--audit.index.path=${newFolder()}`,
  '--audit.index.sync-interval=1s',
  '--audit.access.tokens=synthetic-auditor',
  '--audit.access.grants.claims.tokens=synthetic-analyst',
  '--audit.access.grants.claims.project-ids=project-0',
  '--audit.access.grants.claims.personal-data=false',
);
const authorization = 'Bearer synthetic-auditor';
await eventually(() => query(url, '{ auditIndex { filling } }', {}, { authorization }), {
  auditIndex: { filling: false },
});

async function openViewer(t, search, token = 'synthetic-auditor') {
  const page = await open(t, `${origin}/viewer?${search}`);
  await signIn(page, token);
  return page;
}

const orNone = (names, none) => (names.length > 0 ? names : [none]);
const people = (ids) => [ids ?? []].flat().map((id) => id.replace('user-', 'Synthetic '));
const KEYS = {
  Actor: (event) => orNone(people(event.actor_user_id), 'No actor'),
  'User acted upon': (event) => orNone(people(event.user_ids), 'No user acted upon'),
  Dataset: (event) =>
    orNone(
      event.dataset_ids.map((id) => id.replace('dataset-', 'Set ')),
      'No dataset',
    ),
  Project: (event) =>
    orNone(
      event.project_ids.map((id) => log.projects[id.at(-1)].name),
      'No project named',
    ),
  Day: (event) => [event.timestamp.slice(0, 10)],
};

/** The events of each group, by the group's name. */
function groupsOf(events, first, second = () => [undefined]) {
  const groups = new Map();
  for (const event of events) {
    for (const keys of first(event).flatMap((one) => second(event).map((other) => [one, other]))) {
      const name = keys.filter(Boolean).join(', ');
      groups.set(name, [...(groups.get(name) ?? []), event]);
    }
  }
  return groups;
}

const toRows = (groups) =>
  [...groups].map(([name, events]) => [
    name,
    events.length,
    events[0].timestamp,
    events.at(-1).timestamp,
  ]);

const drawnGroups = (page) =>
  page
    .locator('.breakdown .row')
    .evaluateAll((all) =>
      all.map((row) => [
        [...row.querySelectorAll('bdi')].map((name) => name.textContent).join(', '),
        Number(row.querySelector('a').textContent),
        ...[...row.querySelectorAll('time')].map((time) => time.dateTime),
      ]),
    );

const assertGroups = (page, groups) =>
  eventually(async () => (await drawnGroups(page)).sort(), toRows(groups).sort());

const linkOf = (page, name) => page.getByRole('link', { name: new RegExp(`events?: ${name}$`) });

test('all who touched a dataset can be listed, sorted, left out and exported', async (t) => {
  const touches = recent.filter(({ dataset_ids }) => dataset_ids.includes('dataset-0'));
  const byActor = groupsOf(touches, KEYS.Actor);
  const page = await openViewer(t, 'datasetIds=dataset-0');

  await page.setViewportSize({ width: 390, height: 844 });
  await page.getByRole('link', { name: 'Show all actors' }).press('Enter');
  await assertGroups(page, byActor);
  await eventually(async () => (await page.locator('.row').first().boundingBox()).y < 800, true);
  assert.equal(await page.locator('.group-count').textContent(), '50 groups');
  await checkLooks(page, 'breakdown');

  for (const [order, column, direction] of [
    ['Fewest events', 1, 1],
    ['Last event, oldest first', 3, 1],
    ['Last event, newest first', 3, -1],
    ['Most events', 1, -1],
  ]) {
    await field(page, 'Sort by').selectOption(order);
    const sorted = toRows(byActor)
      .map((row) => row[column])
      .sort((a, b) => (a < b ? -direction : direction));
    await eventually(async () => (await drawnGroups(page)).map((row) => row[column]), sorted);
  }

  await linkOf(page, (await drawnGroups(page))[39][0]).press('ArrowDown');
  const [name] = (await drawnGroups(page))[40];
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  assert.deepEqual(await chips(page), [`Not actor ${name}`, 'Dataset Set 0']);
  byActor.delete(name);
  await page.reload();
  await signIn(page, 'synthetic-auditor');
  await assertGroups(page, byActor);

  const { lines } = await download(page, 'Breakdown as CSV');
  const inFile = lines.slice(1).map((line) => line.trim().replaceAll('"', '').split(',').slice(2));
  assert.deepEqual(inFile.map(String), (await drawnGroups(page)).map(String));
  await see(page, `49 groups of ${[...byActor.values()].flat().length} events in audit-groups-`);
  const workbook = await download(page, 'Breakdown as Excel');
  assert.match(workbook.name, /^audit-groups-.*\.xlsx$/);
});

test('a row leads to exactly its events, and leaving it out removes exactly those', async (t) => {
  const day = recent[100].timestamp.slice(0, 10);
  const ofSet1 = recent.filter(
    ({ dataset_ids }) => dataset_ids.includes('dataset-1') || dataset_ids.includes('dataset-9'),
  );
  for (const [filter, events, first, second, name] of [
    ['', recent, 'Dataset', 'Nothing', 'No dataset'],
    ['', recent, 'Project', 'Dataset', 'claims, Set 9'],
    ['', recent, 'User acted upon', 'Project', 'No user acted upon, No project named'],
    ['', recent, 'Day', 'User acted upon', `${day}, Synthetic 77`],
    // The filter does not list this dataset, though its events name it.
    ['&datasetIds=dataset-1,dataset-9', ofSet1, 'Dataset', 'Nothing', 'Set 0'],
  ]) {
    await t.test(name, async (t) => {
      const groups = groupsOf(events, KEYS[first], KEYS[second]);
      const page = await openViewer(t, RECENT + filter);
      await page.getByRole('link', { name: 'Breakdown' }).click();
      await field(page, 'Group by').selectOption(first);
      await field(page, 'Then by').selectOption(second);
      await assertGroups(page, groups);

      await page
        .getByRole('row')
        .filter({ has: linkOf(page, name) })
        .locator('time')
        .first()
        .click();
      const ids = groups
        .get(name)
        .map(({ event_id }) => event_id)
        .reverse();
      assert.equal(await total(page), ids.length);
      assert.deepEqual(await scrollThrough(page), ids);

      await page.goBack();
      await click(page.locator('.breakdown'), `Leave out ${name}`);
      const rest = events.filter(({ event_id }) => !ids.includes(event_id));
      await assertGroups(page, groupsOf(rest, KEYS[first], KEYS[second]));
      assert.equal(await total(page), rest.length);
      if (first === 'Day') await checkLooks(page, 'breakdown-by-day');
    });
  }
});

test('one click gives each usual breakdown, and an account that is no actor is seen', async (t) => {
  const page = await openViewer(t, `${RECENT}&excludeActorIds=user-0`);
  const events = recent.filter(({ actor_user_id }) => actor_user_id !== 'user-0');
  const ofType = (type) => events.filter(({ event_type }) => event_type === type);

  await click(page, 'Who used which dataset');
  const used = groupsOf(
    events.filter(({ dataset_ids }) => dataset_ids.length > 0),
    KEYS.Actor,
    KEYS.Dataset,
  );
  await see(
    page,
    new RegExp(`^${used.size} groupsSome of the \\d+ events are in more than one group`),
  );

  await click(page, 'Last sign-in');
  const signIns = toRows(groupsOf(ofType('login_success'), KEYS.Actor));
  await eventually(
    () => drawnGroups(page),
    signIns.sort((a, b) => b[3].localeCompare(a[3])),
  );

  await click(page, 'Failed sign-ins by account');
  const failures = groupsOf(
    ofType('authentication_failed_password'),
    KEYS.Actor,
    KEYS['User acted upon'],
  );
  await assertGroups(page, failures);
  const count = String(failures.get('No actor, Synthetic 77').length);
  await eventually(async () => (await topList(page, 'Top actors'))[0], ['No actor', count]);
  assert.deepEqual(await topList(page, 'Top users acted upon'), [['Synthetic 77', count]]);
  await checkLooks(page, 'failed-sign-ins-by-account');

  for (const name of ['Events', 'Breakdown'])
    await page.getByRole('link', { name, exact: true }).click();
  await assertGroups(page, failures);

  await click(page, 'Failed sign-ins by account');
  assert.deepEqual([...parameters(page).keys()], ['excludeActorIds', 'minimum']);
});

test('past ten thousand groups it says how many there are, and the export has them all', async (t) => {
  const page = await openViewer(t, `${RECENT.replace('min', 'max')}&by=actor,dataset`);

  await see(page, 'The first 10,000 of 10,200 groups');
  await page.keyboard.press('End');
  await page.locator('[aria-rowindex="10001"]').waitFor();
  assert.ok((await drawnGroups(page)).length < 60);
  await checkLooks(page, 'many-groups');

  await page.evaluate('scrollTo(0, document.body.scrollHeight / 2)');
  await page.locator('[aria-rowindex="10001"]').waitFor({ state: 'detached' });
  const row = page.locator(
    `[aria-rowindex="${await page.locator('.row').nth(18).getAttribute('aria-rowindex')}"]`,
  );
  await row.scrollIntoViewIfNeeded();
  const { y } = await row.boundingBox();
  await row.getByRole('link').click();
  await see(page, 'End of results: 1 event');
  await page.goBack();
  await page.getByRole('slider').waitFor();
  await eventually(async () => Math.abs((await row.boundingBox()).y - y) < 1, true);

  assert.equal((await download(page, 'Breakdown as CSV')).lines.length, 1 + 10_200);
});

test('under a grant with no personal data, it has ids and nothing that is hidden', async (t) => {
  const visible = recent
    .filter(({ project_ids }) => project_ids[0] === 'project-0')
    .map((event) => ({
      ...event,
      dataset_ids: event.dataset_ids.filter((id) => id !== 'dataset-9'),
    }));
  const page = await openViewer(t, `${RECENT}&by=DATASET`, 'synthetic-analyst');

  const byDataset = groupsOf(visible, KEYS.Dataset);
  await assertGroups(page, byDataset);
  await linkOf(page, 'No dataset').click();
  assert.equal(await total(page), byDataset.get('No dataset').length);

  await page.getByRole('link', { name: 'Show all actors' }).click();
  await assertGroups(
    page,
    groupsOf(byDataset.get('No dataset'), (event) => [event.actor_user_id]),
  );
  await checkLooks(page, 'breakdown-under-a-grant');
  const { lines } = await download(page, 'Breakdown as CSV');
  assert.doesNotMatch(lines + (await page.locator('.results').textContent()), /synthetic|Set 9/i);
});

test('with Live, an event that the index has yet to find is counted', async (t) => {
  const fields = { event_type: 'delete_user', actor_user_id: 'user-1', ...noTarget };
  log.add(now(), fields);
  const page = await openViewer(t, 'eventTypes=delete_user&live=true');
  await see(page, 'Watching for new events');
  assert.equal(await total(page), 1);

  // Only a sweep finds it, and the index's sweeps are held up. They alone read a range with an end.
  const late = log.add(now() - 11, fields);
  log.isListed = (event, { filter }) => event !== late || !filter?.timestamp?.maximum;
  await eventually(async () => (await drawnIds(page)).at(-1), late.event_id);
  assert.equal(await total(page), 2);
  await page.getByRole('link', { name: 'Breakdown' }).click();
  await eventually(async () => (await drawnGroups(page)).map((row) => row[1]), [1]);

  log.isListed = () => true;
  await eventually(async () => (await drawnGroups(page)).map((row) => row[1]), [2]);
  await eventually(() => topList(page, 'Top actors'), [['Synthetic 1', '2']]);
});
