// Usage: node run.mjs [page] [latency] [count] [scale] [soak] [index] [export] [viewer]   (all of them, if none is named)
// JAVA_OPTIONS adds options to the gateway's JVM, such as a flight recording.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { measurePlainExport } from './export.mjs';
import { inTurns, load, post, residentMebibytes, round, start } from './harness.mjs';
import { measureIndex } from './index.mjs';
import { soak } from './soak.mjs';
import { measureViewer } from './viewer.mjs';

const WARM_UP_SECONDS = { Gateway: 180, 'Apollo Server': 20, Mercurius: 20 };
const page = {
  token: 'steady-50000',
  body: { query: readFileSync('page.graphql', 'utf8'), variables: { first: 100 } },
  connections: 16,
  seconds: 10,
};

const upstream = await start(
  'Bare upstream',
  (port) => ['node', 'upstream.mjs', port],
  '/api/v1/audit_events/query',
);
const env = { REINFER_ENDPOINT: upstream.origin, REINFER_TOKEN: '' };
const javaOptions = [
  '-Xmx256m',
  '-XX:+ExitOnOutOfMemoryError',
  '-Daudit.cache.ttl=0s',
  ...(process.env.JAVA_OPTIONS?.split(' ') ?? []),
];
const startGateway = (...settings) =>
  start(
    'Gateway',
    (port) => [
      'java',
      ...javaOptions,
      '-jar',
      '../../target/audit-graphql-gateway.jar',
      `--server.port=${port}`,

      ...settings,
    ],
    '/graphql',
    env,
  );
const startPeer = (name, kind) =>
  start(name, (port) => ['node', 'peer.mjs', kind, port], '/graphql', {
    ...env,
    NODE_ENV: 'production',
  });

// Cursors are each server's own. Everything else must agree.
const withoutCursors = (text) =>
  JSON.parse(text, (key, value) => (/cursor$/i.test(key) ? typeof value : value));

async function startWarmServers() {
  const servers = [
    await startGateway(),
    await startPeer('Apollo Server', 'apollo'),
    await startPeer('Mercurius', 'mercurius'),
  ];
  const answers = await Promise.all(
    servers.map(async (server) => withoutCursors(await post(server, page.token, page.body))),
  );
  assert.equal(answers[0].data.auditEvents.edges.length, 100);
  answers.forEach((answer) => assert.deepEqual(answer, answers[0]));
  for (const server of servers)
    await load(server, { ...page, seconds: WARM_UP_SECONDS[server.name] });
  return servers;
}

const report = (names, rows) =>
  console.table(Object.fromEntries(names.map((name, i) => [name, rows[i]])));

async function timedCount(expected, count) {
  const started = performance.now();
  assert.equal(await count(), expected);
  return { seconds: (performance.now() - started) / 1000 };
}

const gatewayCount = async (server, token) =>
  JSON.parse(
    await post(server, token, { query: '{ auditEventStats { count byActor { count } } }' }),
  ).data.auditEventStats?.count;

async function plainCount(token) {
  let [count, continuation] = [0, undefined];
  do {
    const answer = JSON.parse(await post(upstream, token, { limit: 128, continuation }));
    [count, continuation] = [count + answer.audit_events.length, answer.continuation];
  } while (continuation);
  return count;
}

const parts = {
  async page() {
    const results = await inTurns(servers, async (server) => ({
      ...(await load(server, page)),
      memory: residentMebibytes(server),
    }));
    report(
      servers.map(({ name }) => name),
      results.map(({ rate, cpu, p99, memory }) => ({
        'requests/s': round(rate),
        'to Apollo': round(rate / results[1].rate),
        'CPU ms/request': round(cpu),
        'p99 ms': round(p99),
        'resident MiB': round(memory),
      })),
    );
  },

  async latency() {
    const subjects = [upstream, ...servers];
    const results = await inTurns(subjects, (server) =>
      load(server, {
        token: 'steady-50000.40',
        body: server === upstream ? { limit: 100 } : page.body,
        connections: 1,
        seconds: 5,
      }),
    );
    report(
      subjects.map(({ name }) => name),
      results.map(({ p50 }) => ({
        'median ms': round(p50),
        'to bare': round(p50 / results[0].p50),
      })),
    );
  },

  async count() {
    for (const log of ['steady-50000', 'bursty-50000']) {
      await timedCount(50_000, () => gatewayCount(gateway, log));
      const token = `${log}.40`;
      const [plain, own] = await inTurns(
        [() => plainCount(token), () => gatewayCount(gateway, token)],
        (count) => timedCount(50_000, count),
      );
      report(
        [log],
        [
          {
            'plain loop s': round(plain.seconds),
            'gateway s': round(own.seconds),
            'times as fast': round(plain.seconds / own.seconds),
          },
        ],
      );
    }
  },

  async scale() {
    const raised = await startGateway(
      '--audit.limits.operation-calls=10000',
      '--audit.limits.timeout=120s',
    );
    await timedCount(500_000, () => gatewayCount(raised, 'steady-500000'));
    const [small, large] = await inTurns([50_000, 500_000], (size) =>
      timedCount(size, () => gatewayCount(raised, `steady-${size}.40`)),
    );
    raised.stop();
    const [few, many] = await inTurns([16, 160], (connections) =>
      load(gateway, { ...page, connections }),
    );
    const row = (one, ten) => ({
      once: round(one),
      'ten times the work': round(ten),
      ratio: round(ten / one),
    });
    report(
      ['count, s', 'page, median ms'],
      [row(small.seconds, large.seconds), row(few.p50, many.p50)],
    );
  },

  soak: () => soak(gateway, page, 300),

  index: () => measureIndex(startGateway, plainCount),

  export: () => measurePlainExport(startGateway, plainCount),

  viewer: () => measureViewer(startGateway),
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
const servers = chosen.some((name) => !['index', 'export', 'viewer'].includes(name))
  ? await startWarmServers()
  : [];
const [gateway] = servers;
for (const name of chosen) await parts[name]();
process.exit(0);
