// Thresholds: how fast a backlog by 50,000 users passes one, and how much of the heap that takes.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { liveHeapMebibytes, round } from './harness.mjs';
import { newIndex, since, untilFilled } from './index.mjs';
import { iso } from './questions.mjs';
import { crowd, yearLog } from './year-log.mjs';

const SIZE = 1_000_000;
const HOUR = 3600;
const DAY = 24 * HOUR;
const KEYS = {
  account: (event) => event.actor.id,
  dataset: (event) => event.dataset?.id ?? null,
  '': () => null,
};
const ANY_OF = ['get_datasets', 'export_dataset', 'login_success'];
const CASES = {
  '3 a day, per account': { count: 3, within: DAY, per: 'account' },
  // The filter and the group both have an anyOf, so they cannot be merged into one.
  '3 a day, per account, any-of': { count: 3, within: DAY, per: 'account', types: ANY_OF },
  '1 an hour, per account': { count: 1, within: HOUR, per: 'account' },
  '100 a week, per dataset': { count: 100, within: 7 * DAY, per: 'dataset' },
  '2,700 a day, in all': { count: 2700, within: DAY, per: '' },
  '3 a day, per account, restarted': { count: 3, within: DAY, per: 'account', restarts: true },
  '1 an hour, in all, restarted': { count: 1, within: HOUR, per: '', restarts: true },
};

/** The alerts by the manual's rule. This log is in order, so each window ends at its own event. */
function plainAlerts(log, { count, within, per, types }) {
  const groups = new Map();
  const alerts = [];
  for (let i = 0; i < log.length; i++) {
    const event = log.at(i);
    if (types && !types.includes(event.type)) continue;
    const key = KEYS[per](event);
    if (!groups.has(key)) groups.set(key, { dates: [], first: 0, quietUntil: 0 });
    const group = groups.get(key);
    group.dates.push(event.second);
    while (group.dates[group.first] <= event.second - within) group.first++;
    const inWindow = group.dates.length - group.first;
    if (inWindow >= count && event.second >= group.quietUntil) {
      group.quietUntil = event.second + within;
      alerts.push(`${event.id} ${key} ${inWindow} ${iso(group.dates[group.first])}`);
    }
  }
  return alerts;
}

/** It checks each alert, and is down once it has `limit` of them. */
async function startReceiver(expected) {
  const receiver = { received: 0, limit: Infinity };
  receiver.server = createServer(async (request, response) => {
    const events = JSON.parse(Buffer.concat(await request.toArray()));
    if (receiver.received >= receiver.limit) return response.writeHead(503).end();
    for (const { id, alerts } of events) {
      const [{ key, count, firstAt }] = alerts;
      const first = iso(Date.parse(firstAt) / 1000);
      assert.equal(`${id} ${key} ${count} ${first}`, expected[receiver.received++]);
    }
    response.end();
  }).listen(0, '127.0.0.1');
  await once(receiver.server, 'listening');
  return receiver;
}

async function measureCase(startGateway, settings, log, name, threshold) {
  const expected = plainAlerts(log, threshold);
  const receiver = await startReceiver(expected);
  const destination = Object.entries({
    type: 'http',
    body: 'array',
    url: `http://127.0.0.1:${receiver.server.address().port}`,
    start: 'beginning',
    'threshold.count': threshold.count,
    'threshold.within': `${threshold.within}s`,
    'threshold.per': threshold.per,
    ...Object.fromEntries(
      (threshold.types ?? []).map((type, i) => [`filter.any-of[${i}].event-types`, type]),
    ),
  }).map(([key, value]) => `--audit.destinations.${name}.${key}=${value}`);
  const start = () => startGateway(...settings, ...destination);
  const untilReceived = async (alerts) => {
    while (receiver.received < alerts) await sleep(20);
  };

  const started = performance.now();
  receiver.limit = threshold.restarts ? expected.length / 2 : Infinity;
  let gateway = await start();
  if (threshold.restarts) {
    await untilReceived(receiver.limit);
    await gateway.stop();
    receiver.limit = Infinity;
    gateway = await start();
  }
  await untilReceived(expected.length);
  const seconds = since(started) / 1000;
  const heap = await liveHeapMebibytes(gateway);
  await gateway.stop();
  receiver.server.close();
  return { alerts: expected.length, 'events/s': round(SIZE / seconds), 'live MiB': heap };
}

export async function measureThresholds(startGateway) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const log = yearLog(SIZE, end, crowd());
  const settings = [
    ...newIndex(SIZE, end, `crowd-${SIZE}-${end}`).settings,
    '--audit.index.warm-up=0s',
  ];
  const filling = await startGateway(...settings);
  await untilFilled(filling, log);
  await filling.stop();
  const rows = {};
  for (const [i, [name, threshold]] of Object.entries(CASES).entries())
    rows[name] = await measureCase(startGateway, settings, log, `case${i}`, threshold);
  console.table(rows);
}
