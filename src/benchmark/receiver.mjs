// A receiver in a worker thread, which checks that it gets a year's log whole and in order.
// It stalls while the shared `reading` is 0, and counts its events in the shared `received`.
import assert from 'node:assert/strict';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { workerData } from 'node:worker_threads';
import { yearLog } from './year-log.mjs';

const { type, format, port, size, end, reading, received } = workerData;
const log = yearLog(size, end);
const ID_MARKS = {
  otlp: '"log.record.uid","value":{"stringValue":"',
  ocsf: '{"metadata":{"uid":"',
};
const mark = ID_MARKS[type] ?? ID_MARKS[format];

/** In the default format, an event's id is the only one that its type follows. */
function* idsIn(text) {
  const sought = mark ?? '","eventType":';
  for (let at = text.indexOf(sought); at >= 0; at = text.indexOf(sought, at + 1))
    yield mark ? text.substr(at + mark.length, 16) : text.substr(at - 16, 16);
}

function check(text) {
  Atomics.wait(reading, 0, 0);
  for (const id of idsIn(text)) assert.equal(id, log.at(Atomics.add(received, 0, 1)).id);
}

async function answer(request, response) {
  const chunks = await request.toArray();
  check(Buffer.concat(chunks).toString('latin1'));
  response.end(type === 'splunk' ? '{"text":"Success","code":0}' : '{}');
}

function readFrames(socket) {
  let unread = '';
  socket.setEncoding('latin1').on('data', (chunk) => {
    unread += chunk;
    for (let space; (space = unread.indexOf(' ')) > 0;) {
      const frameEnd = space + 1 + Number(unread.slice(0, space));
      if (frameEnd > unread.length) break;
      check(unread.slice(space, frameEnd));
      unread = unread.slice(frameEnd);
    }
  });
}

(type === 'syslog' ? createServer(readFrames) : createHttpServer(answer)).listen(port, '127.0.0.1');
