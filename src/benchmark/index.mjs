// The index, on a year's log at 40 ms upstream latency. INDEX_EVENTS lists the sizes to try.
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { measureIndexedExport } from './export.mjs';
import { median, post, round } from './harness.mjs';
import { pickers, searchesFor } from './search.mjs';
import { datasets, leaver, yearLog } from './year-log.mjs';

export const SIZES = (process.env.INDEX_EVENTS ?? '1000000,10000000').split(',').map(Number);
const PLAIN_SAMPLE = 50_000;
const WARM_UPS = 10;
const TIMINGS = 21;

export const iso = (second) => new Date(second * 1000).toISOString();
export const ids = (data) => data.auditEvents.nodes.map(({ id }) => id);
export const since = (started) => performance.now() - started;

export const page = (args) =>
  `{ auditEvents(first: 100, ${args}) { nodes { id eventType timestamp actor { email } datasets { title project { name } } } pageInfo { hasNextPage endCursor } } }`;

export async function timed(gateway, query, token = '') {
  const started = performance.now();
  const text = await post(gateway, token, { query });
  const milliseconds = since(started);
  const { data, errors } = JSON.parse(text);
  assert.equal(errors, undefined);
  return { data, milliseconds };
}

export const status = async (gateway, moreFields = '') =>
  (await timed(gateway, `{ auditIndex { events filling ${moreFields} } }`)).data.auditIndex;

async function upstreamCalls(gateway) {
  const metrics = await (await fetch(`${gateway.origin}/actuator/prometheus`)).text();
  return [...metrics.matchAll(/^audit_upstream_calls_seconds_count\S* (\S+)/gm)].reduce(
    (sum, match) => sum + Number(match[1]),
    0,
  );
}

/** Each question, with the answer that one plain pass through the log gives. */
function questionsFor(log) {
  const [dataset] = datasets;
  const middle = log.at(log.length / 2).second;
  const tallies = {
    type: new Map(),
    actor: new Map(),
    dataset: new Map(),
    project: new Map(),
    day: new Map(),
  };
  const [rare, touching, afterMiddle] = [[], [], []];
  for (let i = 0; i < log.length; i++) {
    const event = log.at(i);
    const keys = {
      type: event.type,
      actor: event.actor.id,
      dataset: event.dataset?.id,
      project: event.dataset?.project_id,
      day: Math.floor(event.second / 86_400),
    };
    for (const name in keys)
      if (keys[name]) tallies[name].set(keys[name], (tallies[name].get(keys[name]) ?? 0) + 1);
    if (event.type === 'delete_user') rare.push(event.id);
    if (event.dataset === dataset) touching.push(event);
    if (event.second >= middle && afterMiddle.length < 100) afterMiddle.push(event.id);
  }
  const newest = (events) =>
    events
      .slice(-100)
      .reverse()
      .map(({ id }) => id);
  const groups = (rows, key) => new Map(rows.map((row) => [key(row), row.count]));
  const inDataset = `datasetIds: ["${dataset.id}"]`;
  return {
    'The rare event': [page('filter: { eventTypes: ["delete_user"] }'), ids, rare],
    'A count': [
      `{ auditEventStats(filter: { ${inDataset} }) { count } }`,
      (data) => data.auditEventStats.count,
      touching.length,
    ],
    'A filtered newest page': [
      page(`order: NEWEST_FIRST, filter: { ${inDataset} }`),
      ids,
      newest(touching),
    ],
    'The same, before completeBefore': [
      page(
        `order: NEWEST_FIRST, filter: { ${inDataset}, timestamp: { maximum: "${iso(middle)}" } }`,
      ),
      ids,
      newest(touching.filter(({ second }) => second < middle)),
    ],
    'A page from the middle': [
      page(`filter: { timestamp: { minimum: "${iso(middle)}" } }`),
      ids,
      afterMiddle,
    ],
    "A departed user's name": [
      `{ _entities(representations: [{ __typename: "User", id: "${leaver.id}" }]) { ... on User { displayName } } }`,
      (data) => data._entities[0].displayName,
      leaver.display_name,
    ],
    'All the statistics': [
      `{ auditEventStats { count byEventType { eventType count } byActor { actor { id email } count } byDataset { dataset { id title } count }
         byProject { project { id name } count } overTime(interval: DAY) { start count } } }`,
      ({ auditEventStats: stats }) => ({
        count: stats.count,
        type: groups(stats.byEventType, (row) => row.eventType),
        actor: groups(stats.byActor, (row) => row.actor.id),
        dataset: groups(stats.byDataset, (row) => row.dataset.id),
        project: groups(stats.byProject, (row) => row.project.id),
        day: groups(stats.overTime, (row) => Date.parse(row.start) / 86_400_000),
      }),
      { count: log.length, ...tallies },
    ],
  };
}

/** Asks for the oldest page all the while, and returns how long each answer took. */
export async function untilFilled(gateway, log) {
  const times = [];
  while ((await status(gateway)).filling) {
    const { data, milliseconds } = await timed(
      gateway,
      '{ auditEvents(first: 100) { nodes { id } } }',
    );
    assert.deepEqual(
      ids(data),
      Array.from({ length: 100 }, (_, i) => log.at(i).id),
    );
    times.push(milliseconds);
    await sleep(500);
  }
  assert.equal((await status(gateway)).events, log.length);
  return times;
}

export async function answer(gateway, [query, pick, expected], token) {
  const { data, milliseconds } = await timed(gateway, query, token);
  assert.deepEqual(pick(data), expected);
  return milliseconds;
}

async function timeEach(gateway, questions) {
  const rows = {};
  for (const [name, question] of Object.entries(questions)) {
    const callsBefore = await upstreamCalls(gateway);
    const times = [];
    while (times.length < WARM_UPS + TIMINGS) times.push(await answer(gateway, question));
    rows[name] = {
      'first ms': round(times[0]),
      'median ms': round(median(times.slice(WARM_UPS))),
      calls: round(((await upstreamCalls(gateway)) - callsBefore) / times.length),
    };
  }
  return rows;
}

/** An empty folder, and the settings that fill it with a year's log and then make no more calls. */
export function newIndex(size, end, token = `year-${size}-${end}.40`) {
  const folder = mkdtempSync(join(tmpdir(), 'audit-index-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return {
    folder,
    settings: [
      `--audit.index.path=${folder}`,
      `--audit.upstream.token=${token}`,
      '--audit.index.reconcile-interval=0s',
    ],
  };
}

async function measureSize(size, startGateway, upstream, plainSecondsPerEvent) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const log = yearLog(size, end);
  const questions = { ...questionsFor(log), ...searchesFor(log), ...pickers() };
  const { folder, settings } = newIndex(size, end);

  const repeats = async () => Number(await (await fetch(`${upstream.origin}/repeats`)).text());
  const repeatsBefore = await repeats();
  let gateway = await startGateway(...settings);
  const started = performance.now();
  const pagesMeanwhile = await untilFilled(gateway, log);
  const fillSeconds = since(started) / 1000;
  const fillCalls = await upstreamCalls(gateway);
  await gateway.stop();
  const confirmations = (await repeats()) - repeatsBefore;
  const bytes = readdirSync(folder).reduce(
    (sum, file) => sum + statSync(join(folder, file)).size,
    0,
  );

  // With no more syncs, every call from here on is a question's. The cache is as by default.
  const restarted = performance.now();
  gateway = await startGateway(
    ...settings,
    '--audit.index.sync-interval=1h',
    '--audit.cache.ttl=30s',
  );
  const restartSeconds = since(restarted) / 1000;
  const restartCalls = await upstreamCalls(gateway);
  const rows = await timeEach(gateway, questions);
  await measureIndexedExport(gateway, log);
  await gateway.stop();

  console.table({
    [size]: {
      'fill s': round(fillSeconds),
      'to a plain loop': round((plainSecondsPerEvent * size) / fillSeconds),
      'fill calls': fillCalls,
      'added by confirming, %': round((100 * confirmations) / (fillCalls - confirmations)),
      'page meanwhile, ms': round(median(pagesMeanwhile)),
      'bytes/event': round(bytes / size),
      'restart s': round(restartSeconds),
      'restart calls': restartCalls,
    },
  });
  console.table(rows);
}

export async function measureIndex(startGateway, upstream, plainCount) {
  const started = performance.now();
  assert.equal(
    await plainCount(`year-${PLAIN_SAMPLE}-${Math.floor(Date.now() / 1000)}.40`),
    PLAIN_SAMPLE,
  );
  const plainSecondsPerEvent = since(started) / 1000 / PLAIN_SAMPLE;
  for (const size of SIZES) await measureSize(size, startGateway, upstream, plainSecondsPerEvent);
}
