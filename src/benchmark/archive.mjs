// Backs up an index of a year's log, limits its retention, erases a user, and raises the retention.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { median, round, run } from './harness.mjs';
import { answer, newIndex, since, SIZES, status, timed } from './index.mjs';
import { ids, iso } from './questions.mjs';
import { users, yearLog } from './year-log.mjs';

const DAY = 86_400;
const TURNS = 3;

/** A gateway that has just started keeps both cores busy with compiling for a while. */
const SETTLING_MILLISECONDS = 20_000;

const sizesIn = (folder) =>
  new Map(readdirSync(folder).map((file) => [file, statSync(join(folder, file)).size]));

/** The size of the files that are new since the listing. */
const megabytesSince = (before, folder) =>
  round(
    [...sizesIn(folder)].reduce((sum, [file, size]) => sum + (before.has(file) ? 0 : size), 0) /
      1e6,
  );

const anyFileHas = (folder, text) =>
  readdirSync(folder).some((file) => readFileSync(join(folder, file)).includes(text));

async function backUp({ launch, byVariable }, folder, backup) {
  const started = performance.now();
  const flags = byVariable ? [] : [`--audit.index.path=${folder}`];
  await run('java', [...launch, 'backup', backup, ...flags], {
    env: { ...process.env, AUDIT_INDEX_PATH: folder },
  });
  return since(started) / 1000;
}

/** Asks for a page until the index has caught up, which it does only after any purge. */
async function untilFilled(gateway, log) {
  let middle = log.length >> 1;
  while (log.secondAt(middle - 1) === log.secondAt(middle)) middle++;
  const page = [
    `{ auditEvents(first: 100, filter: { timestamp: { minimum: "${iso(log.secondAt(middle))}" } }) { nodes { id } } }`,
    ids,
    Array.from({ length: 100 }, (_, i) => log.at(middle + i).id),
  ];
  const started = performance.now();
  let slowest = 0;
  do {
    slowest = Math.max(slowest, await answer(gateway, page));
    await sleep(100);
  } while ((await status(gateway)).filling);
  return { seconds: round(since(started) / 1000), 'slowest page, ms': round(slowest) };
}

/** The index must have exactly the log's events from where it says that it begins. */
async function checkRetained(gateway, log) {
  const { events, retainedFrom } = await status(gateway, 'retainedFrom');
  const from = retainedFrom ? Date.parse(retainedFrom) / 1000 : 0;
  let first = 0;
  while (log.secondAt(first) < from - 1) first++;
  const { data } = await timed(gateway, '{ auditEvents(first: 1000) { nodes { id } } }');
  // The boundary moves between the two answers.
  const nearby = Array.from({ length: 1010 }, (_, i) => log.at(first + i).id);
  const skipped = nearby.indexOf(ids(data)[0]);
  assert.deepEqual(ids(data), nearby.slice(skipped, skipped + 1000));
  assert.ok(Math.abs(events - (log.length - first)) < 10);
}

async function measureSize(size, startGateway, { AS_IN_THE_README, PLAIN_JAR }) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const log = yearLog(size, end);
  const scratch = newIndex(size, end).folder;
  const folder = join(scratch, 'index');
  const startOn = (path, behind, ...settings) =>
    startGateway(
      `--audit.index.path=${path}`,
      `--audit.upstream.token=year-${size}-${end}.0.${behind}`,
      '--audit.index.reconcile-interval=0s',
      '--audit.index.recheck-window=0s',
      '--logging.level.audit.anomalies=error',
      ...settings,
    );
  const ways = {
    'As in the README': { launch: AS_IN_THE_README },
    'The same, with the path in a variable': { launch: AS_IN_THE_README, byVariable: true },
    'The plain jar': { launch: PLAIN_JAR },
  };

  let gateway = await startOn(folder, DAY);
  while ((await status(gateway)).filling) await sleep(1000);
  await sleep(SETTLING_MILLISECONDS);
  const backups = [];
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [name, way] of Object.entries(ways)) {
      const backup = join(scratch, `backup-${backups.length}`);
      backups.push({ name, way, backup, first: await backUp(way, folder, backup) });
    }
  }
  await gateway.stop();

  gateway = await startOn(folder, 0);
  await untilFilled(gateway, log);
  await sleep(SETTLING_MILLISECONDS);
  const added = megabytesSince(sizesIn(backups[0].backup), folder);
  for (const each of backups) each.second = await backUp(each.way, folder, each.backup);
  await gateway.stop();
  const [{ backup }, ...others] = backups;
  others.forEach((other) => rmSync(other.backup, { recursive: true }));

  console.log(`${size} events. A day's events added ${added} MB.`);
  const backupRows = Object.keys(ways).map((name) => {
    const own = backups.filter((each) => each.name === name);
    const [first, second] = ['first', 'second'].map((key) => own.map((each) => round(each[key])));
    return [
      name,
      { first: `${first}`, second: `${second}`, ratio: round(median(second) / median(first)) },
    ];
  });
  console.table(Object.fromEntries(backupRows));

  gateway = await startGateway(`--audit.index.path=${backup}`, '--audit.index.offline=true');
  await answer(gateway, [
    '{ auditEventStats { count } }',
    (data) => data.auditEventStats.count,
    size,
  ]);
  await gateway.stop();

  const rows = {};
  async function restart(name, ...settings) {
    const before = sizesIn(folder);
    const restarted = await startOn(folder, 0, ...settings);
    rows[name] = {
      ...(await untilFilled(restarted, log)),
      'MB written': megabytesSince(before, folder),
    };
    await checkRetained(restarted, log);
    await restarted.stop();
    rows[name]['next backup, s'] = round(await backUp(ways['As in the README'], folder, backup));
  }
  await restart('No change');
  await restart('Removing a day', '--audit.index.retention=364d');
  assert.ok(anyFileHas(backup, users[7].email));
  await restart(
    'Erasing a user',
    '--audit.index.retention=364d',
    `--audit.privacy.erased-users=${users[7].id}`,
  );
  assert.ok(!anyFileHas(folder, users[7].email) && !anyFileHas(backup, users[7].email));
  await restart('Removing a month', '--audit.index.retention=334d');
  await restart('Fetching it all again');
  console.table(rows);
}

export async function measureArchive(startGateway, launches) {
  for (const size of SIZES) await measureSize(size, startGateway, launches);
}
