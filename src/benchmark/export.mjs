// Whole exports. Every line's id is checked against the log as it arrives.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { inTurns, round } from './harness.mjs';
import { yearLog } from './year-log.mjs';

const PLAIN_EVENTS = 25_000;
const ID_IN_A_LINE = { csv: /^"?(\w+)/, jsonl: /^\{"id":"(\w+)/ };

async function secondsFor(work) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

async function download(gateway, token, log, format, order) {
  const url = `${gateway.origin}/export/audit-events.${format}?order=${order}`;
  const [response] = await once(
    get(url, { headers: { authorization: `Bearer ${token}` } }),
    'response',
  );
  assert.equal(response.statusCode, 200);
  let [line, unfinished] = [format === 'csv' ? -1 : 0, ''];
  for await (const chunk of response.setEncoding('latin1')) {
    const lines = (unfinished + chunk).split('\n');
    unfinished = lines.pop();
    for (const text of lines) {
      const place = order === 'OLDEST_FIRST' ? line : log.length - 1 - line;
      if (line++ >= 0) assert.equal(ID_IN_A_LINE[format].exec(text)[1], log.at(place).id);
    }
  }
  assert.deepEqual([line, unfinished], [log.length, '']);
}

export async function measureIndexedExport(gateway, log) {
  const rows = {};
  for (const format of Object.keys(ID_IN_A_LINE)) {
    for (const order of ['OLDEST_FIRST', 'NEWEST_FIRST']) {
      const seconds = await secondsFor(() => download(gateway, '', log, format, order));
      rows[`${format}, ${order}`] = {
        seconds: round(seconds),
        'events/s': round(log.length / seconds),
      };
    }
  }
  console.table(rows);
}

/** With no index, at 40 ms upstream latency, beside a loop that only counts. */
export async function measurePlainExport(startGateway, plainCount) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const log = yearLog(PLAIN_EVENTS, end);
  const token = `year-${PLAIN_EVENTS}-${end}.40`;
  const gateway = await startGateway();
  const subjects = {
    'A plain loop': async () => assert.equal(await plainCount(token), log.length),
    'csv, OLDEST_FIRST': () => download(gateway, token, log, 'csv', 'OLDEST_FIRST'),
    'jsonl, OLDEST_FIRST': () => download(gateway, token, log, 'jsonl', 'OLDEST_FIRST'),
    'csv, NEWEST_FIRST': () => download(gateway, token, log, 'csv', 'NEWEST_FIRST'),
  };
  const times = await inTurns(Object.values(subjects), async (work) => ({
    seconds: await secondsFor(work),
  }));
  console.table(
    Object.fromEntries(
      Object.keys(subjects).map((name, i) => [
        name,
        {
          seconds: round(times[i].seconds),
          'to the loop': round(times[i].seconds / times[0].seconds),
        },
      ]),
    ),
  );
  await gateway.stop();
}
