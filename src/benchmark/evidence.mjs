// Seals and verifies an index, and exports bundles and the access review.
import assert from 'node:assert/strict';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createWriteStream, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { finished, pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { secondsFor } from './export.mjs';
import { inTurns, liveHeapMebibytes, round, run } from './harness.mjs';
import { answer, newIndex, since, SIZES, status } from './index.mjs';
import { ids, iso } from './questions.mjs';
import { turnover, yearLog } from './year-log.mjs';

const JAR = '../../target/audit-graphql-gateway.jar';
const EXPORTED_EVENTS = 1_000_000;

const settingsFor = (folder, log) => [
  `--audit.index.path=${folder}`,
  `--audit.upstream.token=${log}.0`,
  '--audit.index.reconcile-interval=0s',
  '--audit.index.recheck-window=0s',
];

function writeKeys(folder) {
  const { privateKey, publicKey } = generateKeyPairSync('ed25519');
  const [signing, checking] = ['signing', 'public'].map((name) => join(folder, `${name}.pem`));
  writeFileSync(signing, privateKey.export({ type: 'pkcs8', format: 'pem' }));
  writeFileSync(checking, publicKey.export({ type: 'spki', format: 'pem' }));
  return { signing, checking };
}

/** A failed verification is a status other than 0, and so an error here. */
const verify = async (path, keys, heap = '256m') =>
  (await run('java', [`-Xmx${heap}`, '-jar', JAR, 'verify', path, `--public-key=${keys.checking}`]))
    .stdout;

async function request(gateway, path) {
  const [response] = await once(get(`${gateway.origin}/export/${path}`), 'response');
  assert.equal(response.statusCode, 200);
  return response;
}

const save = async (gateway, path, file) =>
  pipeline(await request(gateway, path), createWriteStream(file));

/** It fails if the response is cut short. */
const discard = async (gateway, path) => finished((await request(gateway, path)).resume());

/**
 * Asks for pages until the first seal is made, and watches the syncs, which run every second. The
 * seal begins before the gateway is ready, so its time is counted from the launch.
 */
async function untilSealed(gateway, log, launched) {
  const page = [
    '{ auditEvents(first: 100) { nodes { id } } }',
    ids,
    Array.from({ length: 100 }, (_, i) => log.at(i).id),
  ];
  let [slowestPage, longestPause, syncedAt, index] = [0, 0, performance.now(), {}];
  while (!index.lastSeal) {
    slowestPage = Math.max(slowestPage, await answer(gateway, page));
    const before = index.completeBefore;
    index = await status(gateway, 'completeBefore lastSeal { events }');
    longestPause = Math.max(longestPause, since(syncedAt));
    if (index.completeBefore !== before) syncedAt = performance.now();
    await sleep(100);
  }
  assert.equal(index.lastSeal.events, log.length);
  return {
    seconds: round(since(launched) / 1000),
    'slowest page, ms': round(slowestPage),
    'longest between syncs, s': round(longestPause / 1000),
  };
}

/** A histogram stops the JVM, so this is measured apart from the time. */
async function mostHeapUntilSealed(gateway) {
  let most = 0;
  while (!(await status(gateway, 'lastSeal { events }')).lastSeal) {
    most = Math.max(most, await liveHeapMebibytes(gateway));
    await sleep(500);
  }
  return most;
}

/** The review's lines without the names and emails, from two plain passes through the log. */
function expectedReview(log) {
  const users = new Map();
  const rowOf = ({ id }) =>
    users.get(id) ?? users.set(id, { events: 0, failed: 0, afterRemoval: 0 }).get(id);
  for (let i = 0; i < log.length; i++) {
    const { type, second, actor, target } = log.at(i);
    const row = rowOf(actor);
    row.events++;
    row.first ??= second;
    row.last = second;
    if (type === 'login_success') row.signIn = second;
    if (type === 'authentication_failed_password') row.failed++;
    if (target) rowOf(target)[type === 'create_user' ? 'created' : 'removed'] = second;
  }
  for (let i = 0; i < log.length; i++) {
    const { second, actor } = log.at(i);
    const row = rowOf(actor);
    if (second > row.removed && !(row.created > row.removed && second >= row.created))
      row.afterRemoval++;
  }
  const time = (second) => (second ? iso(second).replace('.000', '') : '');
  return [...users]
    .map(([id, row]) =>
      [
        id,
        time(row.first),
        time(row.last),
        row.events,
        time(row.signIn),
        row.failed,
        time(row.created),
        time(row.removed),
        row.afterRemoval,
      ].join(),
    )
    .sort();
}

async function measureReview(gateway, log, file) {
  const expected = expectedReview(log);
  const seconds = [];
  for (let turn = 0; turn < 3; turn++) {
    seconds.push(round(await secondsFor(() => save(gateway, 'audit-users.csv', file))));
    const lines = readFileSync(file, 'utf8').trimEnd().split('\r\n').slice(1);
    assert.deepEqual(
      lines.map((line) => line.split(',').toSpliced(1, 2).join()),
      expected,
    );
  }
  const excel = round(await secondsFor(() => save(gateway, 'audit-users.xlsx', file)));
  const activeAfterRemoval = expected.filter((line) => !line.endsWith(',0')).length;
  console.log(
    `The review has ${expected.length} users, ${activeAfterRemoval} active after removal.`,
  );
  console.log(`As CSV it took ${seconds.join(', ')} s in turn, and as Excel ${excel} s.`);
}

/**
 * This is the worst case for a bundle: the log has few users, so it is quick to read, and the timed
 * client throws the bytes away. Each file is saved and checked once before that.
 */
async function measureBundles(startGateway) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const scratch = newIndex(EXPORTED_EVENTS, end).folder;
  const keys = writeKeys(scratch);
  const gateway = await startGateway(
    ...settingsFor(join(scratch, 'index'), `year-${EXPORTED_EVENTS}-${end}`),
    `--audit.evidence.signing-key=${keys.signing}`,
  );
  while (!(await status(gateway, 'lastSeal { events }')).lastSeal) await sleep(1000);
  const [plain, bundle] = [join(scratch, 'plain'), join(scratch, 'bundle.zip')];
  const rows = {};
  for (const format of ['csv', 'jsonl', 'ocsf', 'xlsx']) {
    const extension = format === 'ocsf' ? 'ocsf.jsonl' : format;
    const paths = [`audit-events.${extension}`, `audit-events.zip?format=${format}`];
    await save(gateway, paths[0], plain);
    await save(gateway, paths[1], bundle);
    await verify(bundle, keys);
    const manifest = JSON.parse((await run('unzip', ['-p', bundle, 'manifest.json'])).stdout);
    assert.equal(manifest.events, EXPORTED_EVENTS);
    // A workbook holds the time at which it was made, so no two are the same.
    if (format !== 'xlsx')
      assert.ok((await run('sha256sum', [plain])).stdout.startsWith(manifest.sha256));
    const [alone, bundled] = await inTurns(paths, async (path) => ({
      seconds: await secondsFor(() => discard(gateway, path)),
    }));
    rows[format] = {
      'plain, s': round(alone.seconds),
      'bundle, s': round(bundled.seconds),
      ratio: round(bundled.seconds / alone.seconds),
    };
  }
  console.table(rows);
  await gateway.stop();
}

async function measureSize(size, startGateway) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const log = yearLog(size, end, turnover());
  const scratch = newIndex(size, end).folder;
  const folder = join(scratch, 'index');
  const keys = writeKeys(scratch);
  const settings = [
    ...settingsFor(folder, `turnover-${size}-${end}`),
    '--audit.index.sync-interval=1s',
  ];
  const startSealing = (...more) =>
    startGateway(...settings, ...more, `--audit.evidence.signing-key=${keys.signing}`);

  let gateway = await startGateway(...settings);
  while ((await status(gateway)).filling) await sleep(1000);
  await gateway.stop();

  // The warm-up would fill the cache of columns, which does grow with the log.
  gateway = await startSealing('--audit.index.warm-up=0s');
  const heap = await mostHeapUntilSealed(gateway);
  await gateway.stop();
  rmSync(join(folder, 'seals.jsonl'));
  const launched = performance.now();
  gateway = await startSealing();
  const rows = {
    'The first seal': { ...(await untilSealed(gateway, log, launched)), 'live heap, MiB': heap },
  };
  for (const limit of ['256m', '24m']) {
    const seconds = await secondsFor(async () =>
      assert.match(await verify(folder, keys, limit), new RegExp(`Events: ${size} sealed, 0 not`)),
    );
    rows[`verify, -Xmx${limit}`] = { seconds: round(seconds) };
  }
  console.log(`${size} events.`);
  console.table(rows);
  await measureReview(gateway, log, join(scratch, 'review'));
  await gateway.stop();
}

export async function measureEvidence(startGateway) {
  for (const size of SIZES) await measureSize(size, startGateway);
  await measureBundles(startGateway);
}
