// Destinations: the heap while one is down, a backlog's rate beside queries, and a new event's delay.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { freePort, liveHeapMebibytes, median, round } from './harness.mjs';
import { answer, ids, iso, newIndex, page, status } from './index.mjs';
import { yearLog } from './year-log.mjs';

const SIZE = 1_000_000;
const SECRET = `whsec_${Buffer.alloc(32, 'synthetic').toString('base64')}`;
const NEW_EVENTS = 200;
const KINDS = [
  ['splunk', 'json'],
  ['splunk', 'ocsf'],
  ['otlp', 'json'],
  ['webhook', 'json'],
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

/** Asks for a page and a count from a new place each time, and gives their median times. */
async function queryUntil(isDone, gateway, log) {
  const [pages, counts] = [[], []];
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
  return { page: median(pages), count: median(counts) };
}

function queryFor(seconds, gateway, log) {
  const deadline = Date.now() + seconds * 1000;
  return queryUntil(() => Date.now() > deadline, gateway, log);
}

async function measureBacklog(startGateway, settings, [type, format], end) {
  const log = yearLog(SIZE, end);
  const port = await freePort();
  const workerData = { type, format, port, size: SIZE, end };
  const receiver = new Worker(new URL('receiver.mjs', import.meta.url), { workerData });
  const times = [];
  receiver.on('message', (time) => times.push(time));
  const gateway = await startGateway(...settings, ...destination(type, format, port));
  await queryFor(20, gateway, log);
  receiver.postMessage('listen');
  await queryUntil(() => times.length > 0, gateway, log);
  const busy = await queryUntil(() => times.length > 1, gateway, log);
  const idle = await queryFor(10, gateway, log);
  await gateway.stop();
  await receiver.terminate();
  return {
    'events/s': round((1000 * SIZE) / (times[1] - times[0])),
    'idle page ms': round(idle.page),
    'page, times that': round(busy.page / idle.page),
    'idle count ms': round(idle.count),
    'count, times that': round(busy.count / idle.count),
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
