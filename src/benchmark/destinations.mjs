// Destinations: the heap while one is down, a backlog's rate beside queries, and a new event's delay.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { freePort, liveHeapMebibytes, median, round } from './harness.mjs';
import { answer, newIndex, since, status } from './index.mjs';
import { ids, iso, page } from './questions.mjs';
import { yearLog } from './year-log.mjs';

const SIZE = 1_000_000;
const SECRET = `whsec_${Buffer.alloc(32, 'synthetic').toString('base64')}`;
const NEW_EVENTS = 200;
const KINDS = [
  ['splunk', 'json'],
  ['splunk', 'ocsf'],
  ['otlp', 'json'],
  ['webhook', 'json'],
  ['http', 'json'],
  ['syslog', 'json'],
];

const destination = (type, format, port) =>
  Object.entries({
    type,
    format,
    url: `${type === 'syslog' ? 'tcp' : 'http'}://127.0.0.1:${port}`,
    start: 'beginning',
    secret: type === 'splunk' || type === 'webhook' ? SECRET : '',
  }).map(([key, value]) => `--audit.destinations.${type}-${format}.${key}=${value}`);

async function heapDuringAFill(startGateway, settings) {
  const gateway = await startGateway(...settings);
  const samples = [];
  while ((await status(gateway)).filling) {
    samples.push(await liveHeapMebibytes(gateway));
    await sleep(2000);
  }
  assert.equal((await status(gateway)).events, SIZE);
  const after = await liveHeapMebibytes(gateway);
  await gateway.stop();
  return { 'median MiB': median(samples), 'most MiB': Math.max(...samples), 'after, MiB': after };
}

/** Asks for a page and a count from a new place each time, and adds their times to the lists. */
async function queryUntil(isDone, gateway, log, { pages, counts }) {
  while (!isDone()) {
    const from = Math.floor(Math.random() * SIZE * 0.9);
    const to = from + SIZE / 20;
    const isExact = (i) => log.secondAt(i - 1) < log.secondAt(i);
    if (!isExact(from) || !isExact(to)) continue;
    const range = `filter: { timestamp: { minimum: "${iso(log.secondAt(from))}", maximum: "${iso(log.secondAt(to))}" } }`;
    const first = Array.from({ length: 100 }, (_, i) => log.at(from + i).id);
    const count = `{ auditEventStats(${range}) { count } }`;
    pages.push(await answer(gateway, [page(range), ids, first]));
    counts.push(await answer(gateway, [count, (data) => data.auditEventStats.count, to - from]));
  }
}

/** The receiver stalls every few seconds, so that busy and idle queries meet the same machine. */
async function measureBacklog(startGateway, settings, [type, format], end) {
  const log = yearLog(SIZE, end);
  const port = await freePort();
  const [reading, received] = [0, 1].map(() => new Int32Array(new SharedArrayBuffer(4)));
  const workerData = { type, format, port, size: SIZE, end, reading, received };
  const receiver = new Worker(new URL('receiver.mjs', import.meta.url), { workerData });
  const gateway = await startGateway(
    ...settings,
    ...destination(type, format, port),
    '--audit.limits.timeout=5m',
  );
  const [warmUp, idle, busy] = [0, 1, 2].map(() => ({ pages: [], counts: [] }));
  const isWhole = () => Atomics.load(received, 0) === SIZE;
  async function turn(isReading, milliseconds, times) {
    Atomics.store(reading, 0, Number(isReading));
    Atomics.notify(reading, 0);
    const started = performance.now();
    await queryUntil(() => isWhole() || since(started) > milliseconds, gateway, log, times);
    return since(started);
  }
  await turn(false, 30_000, warmUp);
  let busyMilliseconds = 0;
  while (!isWhole()) {
    busyMilliseconds += await turn(true, 2000, busy);
    await turn(false, 200, warmUp); // Until the gateway has stalled too.
    await turn(false, 1000, idle);
  }
  await gateway.stop();
  await receiver.terminate();
  return {
    'events/s': round((1000 * SIZE) / busyMilliseconds),
    'idle page ms': round(median(idle.pages)),
    'page, times that': round(median(busy.pages) / median(idle.pages)),
    'idle count ms': round(median(idle.counts)),
    'count, times that': round(median(busy.counts) / median(idle.counts)),
  };
}

/** The live log numbers its events, so the index's size says which it has. */
async function measureDelay(startGateway) {
  const arrivedAt = [];
  const receiver = createServer(async (request, response) => {
    for (const { id } of JSON.parse(Buffer.concat(await request.toArray())).data) {
      assert.equal(parseInt(id.slice(0, 8), 16), arrivedAt.length);
      arrivedAt.push(performance.now());
    }
    response.end();
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  const gateway = await startGateway(
    ...newIndex(0, 0, 'live').settings,
    '--audit.index.sync-interval=1s',
    '--audit.upstream.settle-time=1s',
    ...destination('webhook', 'json', receiver.address().port),
  );
  while ((await status(gateway)).filling) await sleep(100);
  await sleep(2000);
  const first = (await status(gateway)).events;
  const lastLackedAt = [];
  for (let held = first, askedAt = performance.now(); lastLackedAt.length < NEW_EVENTS;) {
    const asking = performance.now();
    for (const { events } = await status(gateway); held < events; held++)
      lastLackedAt.push(askedAt);
    askedAt = asking;
    await sleep(5);
  }
  while (arrivedAt.length < first + lastLackedAt.length) await sleep(100);
  await gateway.stop();
  receiver.close();
  const delays = lastLackedAt.map((time, i) => arrivedAt[first + i] - time);
  return { 'median ms': round(median(delays)), 'slowest ms': round(Math.max(...delays)) };
}

export async function measureDestinations(startGateway) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const { settings } = newIndex(SIZE, end);
  const down = destination('otlp', 'ocsf', await freePort());
  console.table({
    'A fill': await heapDuringAFill(startGateway, settings),
    'With a destination down': await heapDuringAFill(startGateway, [
      ...newIndex(SIZE, end).settings,
      ...down,
    ]),
  });
  const backlogs = {};
  for (const kind of KINDS)
    backlogs[kind] = await measureBacklog(startGateway, settings, kind, end);
  console.table(backlogs);
  console.table({ 'From indexed to received': await measureDelay(startGateway) });
}
