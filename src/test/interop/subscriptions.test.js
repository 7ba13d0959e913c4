import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWebSocketClient } from 'graphql-ws';
import WebSocket from 'ws';
import { NO_INDEX, query, startGateway } from './gateway.js';

const token = 'synthetic-token';
const { url } = await startGateway(
  ...NO_INDEX,
  `--audit.access.tokens=${token}`,
  '--audit.live.poll-interval=200ms',
);

function overWebSocket(token) {
  return createWebSocketClient({
    url: url.replace(/^http/, 'ws'),
    connectionParams: { Authorization: `Bearer ${token}` },
    retryAttempts: 0,
    webSocketImpl: WebSocket,
  });
}

function overSse(token) {
  return createSseClient({ url, headers: { Authorization: `Bearer ${token}` }, retryAttempts: 0 });
}

async function* follow(client, after) {
  const subscription = client.iterate({
    query: 'subscription($after: String) { auditEventAdded(after: $after) { cursor node { id } } }',
    variables: { after },
  });
  for await (const { data, errors } of subscription) {
    if (errors) throw errors;
    yield data.auditEventAdded; // Keep its cursor, to pass as `after` next time.
  }
}

async function take(count, edges) {
  const taken = [];
  for await (const edge of edges) {
    if (taken.push(edge) === count) break;
  }
  return taken;
}

const page = async (args) =>
  (
    await query(
      url,
      `{ auditEvents(${args}) { edges { cursor node { id } } } }`,
      {},
      { authorization: `Bearer ${token}` },
    )
  ).auditEvents.edges;
const ids = (edges) => edges.map(({ node }) => node.id);

for (const [name, connect] of Object.entries({
  'graphql-ws': overWebSocket,
  'graphql-sse': overSse,
})) {
  test(`${name} catches up, reconnects and follows, with no gap or repeat`, async () => {
    const [start] = await page('last: 301');

    const before = await take(150, follow(connect(token), start.cursor));
    const after = await take(153, follow(connect(token), before.at(-1).cursor));

    assert.deepEqual(
      ids([...before, ...after]),
      ids(await page(`first: 303, after: "${start.cursor}"`)),
    );
  });

  test(`${name} is told of a bad cursor and of a bad token`, async () => {
    await assert.rejects(
      take(1, follow(connect(token), 'nonsense')),
      ([error]) => error.extensions.code === 'BAD_USER_INPUT',
    );
    await assert.rejects(
      take(1, follow(connect('wrong'))),
      (error) => error.code === 4401 || error.response.status === 401,
    );
  });
}
