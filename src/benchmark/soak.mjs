// 500 connections and 200 subscribers at once, with every answer and every event checked.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWebSocketClient } from 'graphql-ws';
import WebSocket from 'ws';
import { liveHeapMebibytes, load, post, round } from './harness.mjs';

const serialOf = (id) => parseInt(id.slice(0, 8), 16);

function subscribe(gateway, overWebSocket) {
  const headers = { Authorization: 'Bearer live' };
  const client = overWebSocket
    ? createWebSocketClient({
        url: gateway.url.replace('http', 'ws'),
        connectionParams: headers,
        webSocketImpl: WebSocket,
        retryAttempts: 0,
      })
    : createSseClient({ url: gateway.url, headers, retryAttempts: 0 });
  const subscriber = { serials: [], failures: [] };
  subscriber.stop = client.subscribe(
    {
      query:
        'subscription { auditEventAdded { cursor node { id actor { email } datasets { title } } } }',
    },
    {
      next: ({ data, errors }) =>
        errors
          ? subscriber.failures.push(errors)
          : subscriber.serials.push(serialOf(data.auditEventAdded.node.id)),
      error: (failure) => subscriber.failures.push(failure),
      complete: () => {},
    },
  );
  return subscriber;
}

/** A class histogram collects garbage first, and ends in the total size of what is left. */
export async function soak(gateway, page, seconds) {
  const newest = async () =>
    serialOf(
      JSON.parse(
        await post(gateway, 'live', { query: '{ auditEvents(last: 1) { nodes { id } } }' }),
      ).data.auditEvents.nodes[0].id,
    );
  const subscribers = Array.from({ length: 200 }, (_, i) => subscribe(gateway, i % 2 === 0));
  await sleep(5000);
  const first = await newest();

  const loading = load(gateway, { ...page, connections: 500, seconds, mayRefuse: true });
  const heap = [];
  for (let sample = 0; sample < 9; sample++) {
    await sleep(seconds * 100);
    heap.push(await liveHeapMebibytes(gateway));
  }
  const { requests, refused, p99 } = await loading;
  const last = await newest();
  await sleep(5000);

  for (const { serials, failures, stop } of subscribers) {
    assert.deepEqual(failures, []);
    assert.ok(
      serials[0] <= first + 1 && serials.at(-1) >= last,
      'a subscriber missed an end of the run',
    );
    assert.ok(
      serials.every((serial, i) => serial === serials[0] + i),
      'a subscriber saw a gap or a repeat',
    );
    stop();
  }
  console.table({
    soak: {
      requests,
      refused,
      'p99 ms': round(p99),
      'events to each subscriber': last - first,
      'live heap MiB': heap.join(' '),
    },
  });
}
