// Usage: node run.mjs [PART ...]   (all of `parts` below but `quick`, if none is named)
// JAVA_OPTIONS adds options to the gateway's JVM, such as a flight recording.
// EARLIER_JAR is an earlier release, whose index `reconcile` then upgrades.
import assert from 'node:assert/strict';
import { measureArchive } from './archive.mjs';
import { measureDestinations } from './destinations.mjs';
import { measureEvidence } from './evidence.mjs';
import { measurePlainExport } from './export.mjs';
import { measureGrants } from './grants.mjs';
import { measureGroups } from './groups.mjs';
import { inTurns, load, post, round, start, whenReady } from './harness.mjs';
import { measureIndex } from './index.mjs';
import { measureNames } from './names.mjs';
import { measureConnections, measureFullyWarmed, measureShortlyWarmed, page } from './pages.mjs';
import { measureReconciling } from './reconcile.mjs';
import { measureReferences } from './references.mjs';
import { soak } from './soak.mjs';
import { measureStalls } from './stalls.mjs';
import { measureThresholds } from './thresholds.mjs';
import { measureViewer } from './viewer.mjs';

const AS_IN_THE_README = ['@../../target/gateway.args'];
const PLAIN_JAR = ['-Xmx256m', '-jar', '../../target/audit-graphql-gateway.jar'];

const upstream = await start(
  'Bare upstream',
  (port) => ['node', 'upstream.mjs', port],
  '/api/v1/audit_events/query',
);
const env = { REINFER_ENDPOINT: upstream.origin, REINFER_TOKEN: '' };
const javaOptions = [
  '-XX:+ExitOnOutOfMemoryError',
  '-Daudit.cache.ttl=0s',
  ...(process.env.JAVA_OPTIONS?.split(' ') ?? []),
];
const startJava = (launch, settings) =>
  start(
    'Gateway',
    (port) => ['java', ...javaOptions, ...launch, `--server.port=${port}`, ...settings],
    '/graphql',
    env,
  ).then(whenReady);
const startGateway = (...settings) => startJava(AS_IN_THE_README, settings);
const startPlainJar = (...settings) => startJava(PLAIN_JAR, settings);
const startEarlierJar =
  process.env.EARLIER_JAR &&
  ((...settings) => startJava(['-Xmx256m', '-jar', process.env.EARLIER_JAR], settings));
const startPeer = (name, kind) =>
  start(name, (port) => ['node', 'peer.mjs', kind, port], '/graphql', {
    ...env,
    NODE_ENV: 'production',
  });

async function comparePages(...measurements) {
  const servers = [
    await startGateway(),
    await startPeer('Mercurius', 'mercurius'),
    await startPeer('Apollo Server', 'apollo'),
  ];
  for (const measure of measurements) await measure(servers, upstream);
  await Promise.all(servers.map((server) => server.stop()));
}

async function withGateway(starting, measure) {
  const gateway = await starting;
  await measure(gateway);
  await gateway.stop();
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

async function measureCounts(gateway) {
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
}

async function measureLongCounts(gateway) {
  const sizes = [50_000, 500_000];
  await timedCount(500_000, () => gatewayCount(gateway, 'steady-500000'));
  const times = await inTurns(sizes, (size) =>
    timedCount(size, () => gatewayCount(gateway, `steady-${size}.40`)),
  );
  report(
    sizes,
    times.map(({ seconds }) => ({ 'count, s': round(seconds) })),
  );
}

async function measureStartUp() {
  const times = await inTurns([startGateway, startPlainJar], async (starter) => {
    const started = performance.now();
    const gateway = await starter();
    const seconds = (performance.now() - started) / 1000;
    await gateway.stop();
    return { seconds: round(seconds) };
  });
  report(['As in the README', 'The plain jar'], times);
}

const parts = {
  quick: () => comparePages(measureShortlyWarmed),
  page: () => comparePages(measureShortlyWarmed, measureFullyWarmed),
  plain: () => withGateway(startPlainJar(), (gateway) => measureShortlyWarmed([gateway], upstream)),
  start: measureStartUp,
  connections: () => withGateway(startGateway(), measureConnections),
  stalls: () => measureStalls(startPlainJar),
  soak: () =>
    withGateway(startGateway(), async (gateway) => {
      await load(gateway, { ...page, seconds: 30 });
      await soak(gateway, page, 300);
    }),
  viewer: () => measureViewer(startGateway),
  index: () => measureIndex(startPlainJar, upstream, plainCount),
  groups: () => measureGroups(startPlainJar),
  names: () => measureNames(startPlainJar),
  references: () => measureReferences(startPlainJar),
  reconcile: () => measureReconciling(startPlainJar, startEarlierJar),
  archive: () => measureArchive(startPlainJar, { AS_IN_THE_README, PLAIN_JAR }),
  evidence: () => measureEvidence(startPlainJar),
  grants: () => measureGrants(startPlainJar),
  destinations: () => measureDestinations(startPlainJar),
  thresholds: () => measureThresholds(startPlainJar),
  export: () => measurePlainExport(startPlainJar, plainCount),
  count: () => withGateway(startPlainJar(), measureCounts),
  scale: () =>
    withGateway(
      startPlainJar('--audit.limits.operation-calls=10000', '--audit.limits.timeout=120s'),
      measureLongCounts,
    ),
};

const names = Object.keys(parts);
const chosen =
  process.argv.length > 2 ? process.argv.slice(2) : names.filter((name) => name !== 'quick');
for (const name of chosen) assert.ok(names.includes(name), `The parts are ${names.join(', ')}`);
for (const name of chosen) await parts[name]();
process.exit(0);
