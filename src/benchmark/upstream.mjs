// The REST API over made-up logs, replaying answers it has given before so that it costs little.
// The token chooses the log and the delay in milliseconds, as in "Bearer steady-50000.40".
// A third part puts its clock back by so many seconds.
// The log "year-SIZE-END-N" lacks its first N events, and "down" is an outage. GET /repeats counts
// the requests for a last page that had been sent before.
// Usage: node upstream.mjs PORT
import { createServer } from 'node:http';
import { crowd, firm, giant, teams, turnover, yearLog } from './year-log.mjs';

let state = 1;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
const hex = (number, digits) => number.toString(16).padStart(digits, '0');
const table = (kind, size, columns) =>
  Array.from({ length: size }, (_, i) => ({ id: hex(kind * 1000 + i, 16), ...columns(i) }));

const tenants = table(1, 1, () => ({ name: 'synthetic' }));
const tenant_id = tenants[0].id;
const users = table(2, 50, (i) => ({
  tenant_id,
  username: `user-${i}`,
  email: `user-${i}@bench.example`,
  display_name: `User ${i}`,
}));
const projects = table(3, 8, (i) => ({ tenant_id, name: `project-${i}` }));
const datasets = table(4, 30, (i) => ({
  project_id: projects[i % 8].id,
  name: `dataset-${i}`,
  title: `Dataset ${i}`,
}));
const sideTables = JSON.stringify({ status: 'ok', tenants, users, projects, datasets }).slice(1);

function event(serial, second) {
  const pick = (rows) => rows[Math.floor(random() * rows.length)];
  const named = [
    ...new Set(Array.from({ length: 1 + Math.floor(random() * 2) }, () => pick(datasets))),
  ];
  const json = JSON.stringify({
    event_id: hex(serial, 8) + hex(second, 8),
    event_type: pick(['get_datasets', 'query_comments', 'update_labels']),
    timestamp: new Date(second * 1000).toISOString().replace('.000', ''),
    actor_user_id: pick(users).id,
    actor_tenant_id: tenant_id,
    tenant_ids: [tenant_id],
    dataset_ids: named.map(({ id }) => id),
    project_ids: [...new Set(named.map(({ project_id }) => project_id))],
  });
  return { second, json };
}

const meanGaps = { steady: () => 52, bursty: () => (random() < 1 / 500 ? 7 * 3600 : 0.25) };

const stored = (events) => ({
  get length() {
    return events.length;
  },
  secondAt: (i) => events[i].second,
  body: (start, stop, continuation) =>
    `{"audit_events":[${events.slice(start, stop).map(({ json }) => json)}],${continuation ? `"continuation":"${continuation}",` : ''}${sideTables}`,
});

function generate(name) {
  const [shape, size, end] = name.split('-');
  if (shape === 'year') return yearLog(Number(size), Number(end));
  if (shape === 'teams') return yearLog(Number(size), Number(end), teams);
  if (shape === 'crowd') return yearLog(Number(size), Number(end), crowd());
  if (shape === 'turnover') return yearLog(Number(size), Number(end), turnover());
  if (shape === 'firm') return yearLog(Number(size), Number(end), firm);
  if (shape === 'giant') return yearLog(Number(size), Number(end), giant());
  let time = Date.now() / 1000;
  state = 1;
  return stored(
    Array.from({ length: Number(size) }, (_, i) =>
      event(i, Math.floor((time += Math.log(random()) * meanGaps[shape]()))),
    ).reverse(),
  );
}

// The live log gains five events a second, numbered in order.
const live = [];
const logs = new Map([['live', stored(live)]]);
setInterval(() => live.push(event(live.length, Math.floor(Date.now() / 1000))), 200);

function firstAtOrAfter(log, timestamp) {
  const second = Date.parse(timestamp) / 1000;
  let [low, high] = [0, log.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    [low, high] = log.secondAt(middle) < second ? [middle + 1, high] : [low, middle];
  }
  return low;
}

function page(name, { limit = 128, continuation, filter }) {
  const log = logs.get(name) ?? logs.set(name, generate(name)).get(name);
  const { minimum, maximum } = filter?.timestamp ?? {};
  const hidden = Number(name.split('-')[3] ?? 0);
  const start = Number(
    continuation ?? Math.max(hidden, minimum ? firstAtOrAfter(log, minimum) : 0),
  );
  const last = maximum ? firstAtOrAfter(log, maximum) : log.length;
  const end = Math.min(last, start + limit);
  return Buffer.from(log.body(start, end, end < last ? String(end) : undefined));
}

const replays = new Map();
const lastPages = new Set();
let repeats = 0;

function countRepeat(request, answer) {
  if (answer.includes('"continuation"')) return;
  if (lastPages.has(request)) repeats++;
  else if (lastPages.size < 100_000) lastPages.add(request);
}

const server = createServer((request, response) => {
  if (request.url === '/repeats') return void response.end(String(repeats));
  let body = '';
  request
    .on('data', (chunk) => (body += chunk))
    .on('end', () => {
      const [name, delay, behind] = request.headers.authorization
        .slice('Bearer '.length)
        .split('.');
      if (behind) response.setHeader('date', new Date(Date.now() - behind * 1000).toUTCString());
      if (name === 'down') return void response.writeHead(503).end();
      const answer = replays.get(name + body) ?? page(name, JSON.parse(body));
      if (name !== 'live' && replays.size < 100) replays.set(name + body, answer);
      if (name.startsWith('year')) countRepeat(name + body, answer);
      const send = () =>
        response
          .writeHead(200, { 'content-type': 'application/json', 'content-length': answer.length })
          .end(answer);
      if (Number(delay) > 0) setTimeout(send, Number(delay));
      else send();
    });
});
server.keepAliveTimeout = 120_000;
server.listen(Number(process.argv[2]), '127.0.0.1');
