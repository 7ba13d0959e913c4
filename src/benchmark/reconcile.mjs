// Reconciles an index that lacks the start of a year's log, at full speed, while queries are asked.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { liveHeapMebibytes, median, round } from './harness.mjs';
import { answer, newIndex, since, SIZES, status } from './index.mjs';
import { ids, iso } from './questions.mjs';
import { yearLog } from './year-log.mjs';

const MISSING = 100_000;
const PAUSE_MILLISECONDS = 50;
const HEAP_INTERVAL_MILLISECONDS = 10_000;
const PHASE_MILLISECONDS = 30_000;

/** A page or a count from a new place each time, in the part of the log that is never missing. */
function questionsFor(log) {
  let state = 1;
  function anyStartOfASecond() {
    let i = MISSING + 1 + ((state = (state * 48271) % 2147483647) % (log.length - MISSING - 1000));
    while (log.secondAt(i - 1) === log.secondAt(i)) i++;
    return i;
  }
  const between = (from, to) =>
    `filter: { timestamp: { minimum: "${iso(log.secondAt(from))}", maximum: "${iso(log.secondAt(to))}" } }`;
  return {
    page() {
      const from = anyStartOfASecond();
      return [
        `{ auditEvents(first: 100, ${between(from, from + 500)}) { nodes { id actor { email } datasets { title } } } }`,
        ids,
        Array.from({ length: 100 }, (_, i) => log.at(from + i).id),
      ];
    },
    count() {
      const [from, to] = [anyStartOfASecond(), anyStartOfASecond()].sort((a, b) => a - b);
      return [
        `{ auditEventStats(${between(from, to)}) { byEventType { count } } }`,
        (data) => data.auditEventStats.byEventType.reduce((sum, { count }) => sum + count, 0),
        to - from,
      ];
    },
  };
}

/** Asks the questions in turn until the index's status, and the time so far, meet the condition. */
async function askUntil(gateway, questions, isOver) {
  const times = { page: [], count: [] };
  const started = performance.now();
  let [synced, syncedAt, longestGap] = [undefined, started, 0];
  let index;
  do {
    for (const name in times) times[name].push(await answer(gateway, questions[name]()));
    await sleep(PAUSE_MILLISECONDS);
    index = await status(gateway, 'completeBefore reconciledAt');
    longestGap = Math.max(longestGap, since(syncedAt));
    if (index.completeBefore !== synced)
      [synced, syncedAt] = [index.completeBefore, performance.now()];
  } while (!isOver(index, since(started)));
  return {
    seconds: round(since(started) / 1000),
    'page ms': round(median(times.page)),
    'count ms': round(median(times.count)),
    'slowest ms': round(Math.max(...times.page, ...times.count)),
    'longest between syncs, s': round(longestGap / 1000),
  };
}

const forOnePhase = (index, milliseconds) => milliseconds > PHASE_MILLISECONDS;

/** The platform is down, so the upgrade can make no use of it. */
async function measureUpgrade(startGateway, folder, questions) {
  const isUpgraded = () =>
    readdirSync(folder).some(
      (file) =>
        file.startsWith('segments') && readFileSync(join(folder, file)).includes('nextArrival'),
    );
  assert.ok(!isUpgraded());
  const gateway = await startGateway(`--audit.index.path=${folder}`, '--audit.upstream.token=down');
  const row = await askUntil(gateway, questions, isUpgraded);
  await gateway.stop();
  return row;
}

async function measureSize(size, startGateway, startEarlier) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const log = yearLog(size, end);
  const questions = questionsFor(log);
  const { folder } = newIndex(size, end);
  const reading = (name, ...more) => [
    `--audit.index.path=${folder}`,
    `--audit.upstream.token=year-${size}-${end}${name}`,
    ...more,
  ];
  const rows = {};

  const holed = reading(`-${MISSING}.0`);
  let gateway = await (startEarlier
    ? startEarlier(...holed)
    : startGateway(...holed, '--audit.index.reconcile-interval=0s'));
  while ((await status(gateway)).filling) await sleep(1000);
  assert.equal((await status(gateway)).events, size - MISSING);
  await gateway.stop();
  if (startEarlier) rows.Upgrading = await measureUpgrade(startGateway, folder, questions);

  const unlimited = '--audit.index.reconcile-rate=100000';
  gateway = await startGateway(...reading('.0', unlimited));
  rows['Filing in'] = await askUntil(gateway, questions, ({ events }) => events === size);
  const heap = [];
  const sampler = setInterval(
    async () => heap.push(await liveHeapMebibytes(gateway)),
    HEAP_INTERVAL_MILLISECONDS,
  );
  rows['Comparing, with no latency'] = await askUntil(
    gateway,
    questions,
    (index) => index.reconciledAt,
  );
  clearInterval(sampler);
  rows['Idle afterwards'] = await askUntil(gateway, questions, forOnePhase);
  const oldest = Array.from({ length: 1000 }, (_, i) => log.at(MISSING - 500 + i).id);
  await answer(gateway, [
    `{ auditEvents(first: 1000, filter: { timestamp: { minimum: "${iso(log.secondAt(MISSING - 500))}" } }) { nodes { id } } }`,
    (data) => ids(data).slice(ids(data).indexOf(oldest[0])).slice(0, 990),
    oldest.slice(0, 990),
  ]);
  const metrics = await (await fetch(`${gateway.origin}/actuator/prometheus`)).text();
  const found = (kind) => Number(new RegExp(`kind="${kind}_event"} (\\S+)`).exec(metrics)[1]);
  assert.deepEqual(['late', 'changed', 'removed', 'unplaced'].map(found), [MISSING, 0, 0, 0]);
  await gateway.stop();

  // Two fresh gateways get the same warm-up. The second then goes on reconciling.
  for (const [name, interval] of [
    ['Idle', '0s'],
    ['Comparing, at 40 ms', '1s'],
  ]) {
    gateway = await startGateway(
      ...reading('.40', unlimited, `--audit.index.reconcile-interval=${interval}`),
    );
    await askUntil(gateway, questions, forOnePhase);
    rows[name] = await askUntil(gateway, questions, forOnePhase);
    await gateway.stop();
  }

  console.log(`${size} events. Live heap while comparing, MiB: ${heap.join(' ')}`);
  console.table(rows);
}

export async function measureReconciling(startGateway, startEarlier) {
  for (const size of SIZES) await measureSize(size, startGateway, startEarlier);
}
