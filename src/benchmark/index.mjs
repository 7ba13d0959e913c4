// The index, on a year's log at 40 ms upstream latency. INDEX_EVENTS lists the sizes to try.
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { measureIndexedExport } from './export.mjs';
import { median, post, round } from './harness.mjs';
import { ids, questionsFor } from './questions.mjs';
import { yearLog } from './year-log.mjs';

export const SIZES = (process.env.INDEX_EVENTS ?? '1000000,10000000').split(',').map(Number);
const PLAIN_SAMPLE = 50_000;
export const WARM_UPS = 10;

/** With no more syncs or rechecks, every upstream call is a question's. */
export const NO_UPDATES = ['--audit.index.sync-interval=1h', '--audit.index.recheck-window=0s'];

export const since = (started) => performance.now() - started;

/** The request is a query's text, or a whole body with its variables. */
export async function timed(gateway, request, token = '') {
  const body = typeof request === 'string' ? { query: request } : request;
  const started = performance.now();
  const text = await post(gateway, token, body);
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

/** Each question has a gateway of its own, so its first variant is the first query after a restart. */
export async function timeEach(restart, questions) {
  const rows = {};
  for (const [name, variants] of Object.entries(questions)) {
    const restarted = performance.now();
    const gateway = await restart();
    const seconds = since(restarted) / 1000;
    const times = [await answer(gateway, variants[0])];
    const callsBefore = await upstreamCalls(gateway);
    for (const variant of variants.slice(1)) times.push(await answer(gateway, variant));
    rows[name] = {
      'restart s': round(seconds),
      'first ms': round(times[0]),
      'median ms': round(median(times.slice(WARM_UPS))),
      calls: round(((await upstreamCalls(gateway)) - callsBefore) / (times.length - 1)),
    };
    await gateway.stop();
  }
  console.table(rows);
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

  console.table({
    [size]: {
      'fill s': round(fillSeconds),
      'to a plain loop': round((plainSecondsPerEvent * size) / fillSeconds),
      'fill calls': fillCalls,
      'added by confirming, %': round((100 * confirmations) / (fillCalls - confirmations)),
      'page meanwhile, ms': round(median(pagesMeanwhile)),
      'bytes/event': round(bytes / size),
    },
  });

  // The cache is as by default.
  const restart = () => startGateway(...settings, ...NO_UPDATES, '--audit.cache.ttl=30s');
  await timeEach(restart, questionsFor(log));
  gateway = await restart();
  await measureIndexedExport(gateway, log);
  await gateway.stop();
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
