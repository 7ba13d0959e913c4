// One page, from the gateway and from its peers, after the same warm-ups.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { inTurns, load, post, residentMebibytes, round } from './harness.mjs';

const SHORT_WARM_UP = 60;
const LONG_WARM_UP = 180;

export const page = {
  token: 'steady-50000',
  body: { query: readFileSync('page.graphql', 'utf8'), variables: { first: 100 } },
  connections: 16,
  seconds: 10,
};
const delayed = { ...page, token: 'steady-50000.40', connections: 1, seconds: 3 };

// Cursors are each server's own. Everything else must agree.
const withoutCursors = (text) =>
  JSON.parse(text, (key, value) => (/cursor$/i.test(key) ? typeof value : value));

async function checkThatAllAgree(servers) {
  const answers = await Promise.all(
    servers.map(async (server) => withoutCursors(await post(server, page.token, page.body))),
  );
  assert.equal(answers[0].data.auditEvents.edges.length, 100);
  answers.forEach((answer) => assert.deepEqual(answer, answers[0]));
}

async function measure(server, upstream) {
  const busy = await load(server, page);
  const memory = residentMebibytes(server);
  const alone = await load(server, delayed);
  const bare = await load(upstream, { ...delayed, body: { limit: 100 }, seconds: 1 });
  return { ...busy, memory, toBare: alone.p50 / bare.p50 };
}

function report(warmUp, servers, results) {
  const rows = results.map(({ rate, cpu, p99, memory, toBare }, i) => [
    servers[i].name,
    {
      'requests/s': round(rate),
      'CPU ms/request': round(cpu),
      'p99 ms': round(p99),
      'resident MiB': round(memory),
      'to the bare call': round(toBare),
    },
  ]);
  console.log(`After ${warmUp} s of warm-up`);
  console.table(Object.fromEntries(rows));
}

/** Each is measured once, straight after its own warm-up, since measuring warms it further. */
export async function measureShortlyWarmed(servers, upstream) {
  await checkThatAllAgree(servers);
  const results = [];
  for (const server of servers) {
    await load(server, { ...page, seconds: SHORT_WARM_UP });
    results.push(await measure(server, upstream));
  }
  report(SHORT_WARM_UP, servers, results);
}

/** Goes on from the short warm-up and its measurement. */
export async function measureFullyWarmed(servers, upstream) {
  for (const server of servers)
    await load(server, { ...page, seconds: LONG_WARM_UP - SHORT_WARM_UP - page.seconds });
  report(LONG_WARM_UP, servers, await inTurns(servers, (server) => measure(server, upstream)));
}

/** The crowd comes second, so that the heap it leaves behind does not flatter the few. */
export async function measureConnections(gateway) {
  await load(gateway, { ...page, seconds: SHORT_WARM_UP });
  const rows = {};
  for (const connections of [16, 160]) {
    const [{ p50, p99, rate, memory }] = await inTurns([gateway], async () => ({
      ...(await load(gateway, { ...page, connections })),
      memory: residentMebibytes(gateway),
    }));
    rows[connections] = {
      'median ms': round(p50),
      'p99 ms': round(p99),
      'requests/s': round(rate),
      'resident MiB': round(memory),
    };
  }
  console.table(rows);
}
