// Whole exports. Every event's id is checked against the log.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { inTurns, round } from './harness.mjs';
import { yearLog } from './year-log.mjs';

const PLAIN_EVENTS = 25_000;
const EVENTS_IN_A_SHEET = 1_048_575;
const ID_IN_A_LINE = { csv: /^"?(\w+)/, jsonl: /^\{"id":"(\w+)/ };

export async function secondsFor(work) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

async function request(gateway, token, format, order, search = '') {
  const url = `${gateway.origin}/export/audit-events.${format}?order=${order}&search=${encodeURIComponent(search)}`;
  const [response] = await once(
    get(url, { headers: { authorization: `Bearer ${token}` } }),
    'response',
  );
  assert.equal(response.statusCode, 200);
  return response;
}

/** Returns what follows the last terminator. */
async function forEachPiece(stream, terminator, check) {
  let unfinished = '';
  for await (const chunk of stream.setEncoding('latin1')) {
    const pieces = (unfinished + chunk).split(terminator);
    unfinished = pieces.pop();
    pieces.forEach(check);
  }
  return unfinished;
}

/** The search must match every event. */
export async function download(gateway, token, log, format, order, search) {
  const response = await request(gateway, token, format, order, search);
  let line = format === 'csv' ? -1 : 0;
  const unfinished = await forEachPiece(response, '\n', (text) => {
    const place = order === 'OLDEST_FIRST' ? line : log.length - 1 - line;
    if (line++ >= 0) assert.equal(ID_IN_A_LINE[format].exec(text)[1], log.at(place).id);
  });
  assert.deepEqual([line, unfinished], [log.length, '']);
}

/** Only the download is timed. Reading the sheets back takes longer than writing them. */
async function secondsForWorkbook(gateway, log) {
  const folder = mkdtempSync(join(tmpdir(), 'audit-workbook-'));
  const file = join(folder, 'events.xlsx');
  const seconds = await secondsFor(async () =>
    pipeline(await request(gateway, '', 'xlsx', 'OLDEST_FIRST'), createWriteStream(file)),
  );
  const sheets = spawn('unzip', ['-p', file, 'xl/worksheets/*.xml']).stdout;
  let events = 0;
  await forEachPiece(sheets, '</row>', (row) => {
    const [, number, id] = /<c r="A(\d+)".*?<t>(\w+)/.exec(row);
    if (number === '1') assert.deepEqual([id, events % EVENTS_IN_A_SHEET], ['id', 0]);
    else assert.equal(id, log.at(events++).id);
  });
  assert.equal(events, log.length);
  rmSync(folder, { recursive: true });
  return seconds;
}

export async function measureIndexedExport(gateway, log) {
  const rows = {};
  const rate = (seconds) => ({ seconds: round(seconds), 'events/s': round(log.length / seconds) });
  for (const format of Object.keys(ID_IN_A_LINE)) {
    for (const order of ['OLDEST_FIRST', 'NEWEST_FIRST']) {
      rows[`${format}, ${order}`] = rate(
        await secondsFor(() => download(gateway, '', log, format, order)),
      );
    }
  }
  rows['xlsx, OLDEST_FIRST'] = rate(await secondsForWorkbook(gateway, log));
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
