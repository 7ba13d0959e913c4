// Groups beside DuckDB, and on a log with more groups than fit. INDEX_EVENTS lists the sizes.
import assert from 'node:assert/strict';
import { loadIntoDuckDb } from './duckdb.mjs';
import { GROUP_QUESTIONS } from './group-questions.mjs';
import { liveHeapMebibytes, median, post, round } from './harness.mjs';
import { NO_UPDATES, SIZES, WARM_UPS, newIndex, since, timed, untilFilled } from './index.mjs';
import { VARIANTS, distinctRanges } from './questions.mjs';
import { firm, giant, yearLog } from './year-log.mjs';

const WARM_UP_MILLISECONDS = 30_000;
const TYPES = ['export_dataset', 'get_datasets', 'query_comments', 'update_labels'];

/** Each gives a variant's condition on the type, for the gateway and for DuckDB. */
const TYPE_FILTERS = {
  '': () => ['', 'true'],
  ', of one type': (type) => [`eventTypes: ["${type}"]`, `type = '${type}'`],
  ', of all types but one': (type) => [`excludeEventTypes: ["${type}"]`, `type <> '${type}'`],
};

const warmMedian = (times) => median(times.slice(WARM_UPS));
const stats = (filter, selection) => `auditEventStats(filter: { ${filter} }) { ${selection} }`;

/** Fills an index, and returns its log and a function that starts a gateway on it. */
async function filledIndex(shape, company, size, startGateway) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const log = yearLog(size, end, company);
  const { settings } = newIndex(size, end, `${shape}-${size}-${end}`);
  const gateway = await startGateway(...settings);
  await untilFilled(gateway, log);
  await gateway.stop();
  return { log, restart: (...more) => startGateway(...settings, ...NO_UPDATES, ...more) };
}

/** Each call asks the question over a new range, and with the next type. */
function asker(question, typeFilter, ranges) {
  let asked = 0;
  return async (gateway, duckDb) => {
    const { timestamp, minimum, maximum } = ranges.next().value;
    const [condition, sql] = typeFilter(TYPES[asked++ % TYPES.length]);
    const own = await timed(
      gateway,
      `{ ${stats(`${timestamp} ${condition}`, question.selection)} }`,
    );
    if (!duckDb) return {};
    const inRange = `time >= ${minimum} AND time < ${maximum}`.replaceAll('"', "'");
    const peer = await duckDb.timed(question.sql(`${inRange} AND ${sql}`));
    assert.deepEqual(question.rows(own.data.auditEventStats), peer.rows);
    return { own: own.milliseconds, peer: peer.milliseconds };
  };
}

/**
 * The two take turns, so they never compete for the cores. The gateway is warmed up first, because
 * its JVM's compiler would otherwise take a core from both.
 */
export async function compareWithDuckDb({ log, restart }) {
  const duckDb = await loadIntoDuckDb(log);
  const ranges = distinctRanges(log);
  const askers = {};
  const firstTimes = {};
  for (const [name, question] of Object.entries(GROUP_QUESTIONS)) {
    for (const [ofTypes, typeFilter] of Object.entries(TYPE_FILTERS))
      askers[name + ofTypes] = asker(question, typeFilter, ranges);
    const restarted = await restart();
    firstTimes[name] = round((await askers[name](restarted, duckDb)).own);
    await restarted.stop();
  }

  const gateway = await restart();
  for (const started = performance.now(); since(started) < WARM_UP_MILLISECONDS;)
    for (const ask of Object.values(askers)) await ask(gateway);
  const rows = {};
  for (const [name, ask] of Object.entries(askers)) {
    const times = [];
    while (times.length < VARIANTS) times.push(await ask(gateway, duckDb));
    const [own, peer] = ['own', 'peer'].map((who) => warmMedian(times.map((both) => both[who])));
    rows[name] = {
      'DuckDB ms': round(peer),
      'gateway ms': round(own),
      'times as fast': round(peer / own),
      ...(name in firstTimes && { 'first after a restart, ms': firstTimes[name] }),
    };
  }
  console.table(rows);
  console.table({ 'live heap, MiB': await liveHeapMebibytes(gateway) });
  await gateway.stop();
  duckDb.close();
}

/** Each variant asks about other datasets, and is checked against `groups` for all of them. */
async function timeEntities(gateway, { datasets }, ranges) {
  const times = { entities: [], groups: [] };
  for (let variant = 0; variant < VARIANTS; variant++) {
    const { timestamp } = ranges.next().value;
    const byDataset = (first) =>
      `{ ${stats(timestamp, `groups(by: [DATASET], first: ${first}) { nodes { dataset { id } count lastAt } }`)} }`;
    const ids = datasets.slice(100 * variant, 100 * variant + 1000).map(({ id }) => id);
    const entities = await timed(
      gateway,
      {
        query: `query($keys: [_Any!]!) { _entities(representations: $keys) { ... on Dataset { ${stats(timestamp, 'count lastAt')} } } }`,
        variables: { keys: ids.map((id) => ({ __typename: 'Dataset', id })) },
      },
      'first',
    );
    times.entities.push(entities.milliseconds);
    times.groups.push((await timed(gateway, byDataset(1000), 'first')).milliseconds);

    const { nodes } = (await timed(gateway, byDataset(10_000), 'first')).data.auditEventStats
      .groups;
    const expected = new Map(nodes.map(({ dataset, ...measures }) => [dataset?.id, measures]));
    assert.deepEqual(
      entities.data._entities.map((dataset) => dataset.auditEventStats),
      ids.map((id) => expected.get(id)),
    );
  }
  return {
    "1,000 datasets' statistics, ms": round(warmMedian(times.entities)),
    'one groups, ms': round(warmMedian(times.groups)),
  };
}

/** One caller asks for too many groups, alone and then eight at once, while another counts. */
async function timeRefusals(gateway, ranges) {
  async function refused(codes) {
    const selection = 'groups(by: [ACTOR, DATASET]) { totalCount }';
    const query = `{ ${stats(ranges.next().value.timestamp, selection)} }`;
    const started = performance.now();
    const { errors } = JSON.parse(await post(gateway, 'first', { query }));
    assert.ok(codes.includes(errors?.[0].extensions.code), JSON.stringify(errors));
    return since(started);
  }
  const alone = [];
  for (let i = 0; i < VARIANTS; i++) alone.push(await refused(['LIMIT_EXCEEDED']));

  const others = [];
  const flood = Array.from({ length: 8 }, async () => {
    while (others.length < 100) await refused(['LIMIT_EXCEEDED', 'RATE_LIMITED']);
  });
  while (others.length < 100) {
    const { timestamp, from, to } = ranges.next().value;
    const { data, milliseconds } = await timed(
      gateway,
      `{ ${stats(timestamp, 'count')} }`,
      'second',
    );
    assert.equal(data.auditEventStats.count, to - from);
    others.push(milliseconds);
  }
  await Promise.all(flood);
  return {
    'refusal, ms': round(warmMedian(alone)),
    "another caller's count meanwhile, ms": round(median(others)),
    'at worst, ms': round(Math.max(...others)),
    'live heap afterwards, MiB': await liveHeapMebibytes(gateway),
  };
}

export async function measureGiant({ log, restart }, company) {
  const gateway = await restart('--audit.access.tokens=first,second');
  const ranges = distinctRanges(log);
  console.table({
    ...(await timeEntities(gateway, company, ranges)),
    ...(await timeRefusals(gateway, ranges)),
  });
  await gateway.stop();
}

export async function measureGroups(startGateway) {
  const company = giant();
  for (const size of SIZES) {
    await compareWithDuckDb(await filledIndex('firm', firm, size, startGateway));
    await measureGiant(await filledIndex('giant', company, size, startGateway), company);
  }
}
