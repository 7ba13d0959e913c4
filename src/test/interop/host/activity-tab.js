// What an Activity tab must do, whichever client it is built on.
import assert from 'node:assert/strict';
import { hold } from '../browser/platform.js';
import { until } from '../gateway.js';
import { connect } from '../sockets.js';
import { token } from './supergraph.js';

export const platformIdOf = ({ id }) => Buffer.from(id, 'base64url').toString().split(':')[1];

/** The requests and pushed events of one client, and a way to make its next answer slow. */
export class Wire {
  requests = [];
  pushed = [];
  subscriptions = new Set();
  #held;

  /** Holds the next answer back, once the server has given it, until the result is called. */
  holdNextAnswer() {
    const [answered, delivered] = [hold(), hold()];
    this.#held = { answered, delivered };
    return answered.released.then(() => delivered.release);
  }

  async fetch(url, request) {
    this.requests.push(JSON.parse(request.body));
    const held = this.#held;
    this.#held = undefined;
    const response = await fetch(url, request);
    held?.answered.release();
    await held?.delivered.released;
    return response;
  }

  /** A WebSocket client, which ends with the test. */
  connect(t, url) {
    const client = connect(url, token);
    client.on('message', ({ type, id, payload }) => {
      if (type !== 'next') return;
      this.subscriptions.add(id);
      this.pushed.push(platformIdOf(Object.values(payload.data)[0].node));
    });
    t.after(() => client.terminate());
    return client;
  }
}

/**
 * @param mountTab renders the tab of the tenant's busy dataset
 * @param mountPane renders the detail pane of the event with a global id
 */
export async function checkActivityTab({ tenant, wire, mountTab, mountPane }) {
  tenant.record(20);
  let answered = wire.holdNextAnswer();
  const tab = mountTab();
  const rows = () => tab.current?.events.map(platformIdOf) ?? [];
  const shows = (ids) => until(() => assert.deepEqual(rows(), ids));
  const sameIds = (actual, expected) => assert.deepEqual(actual.toSorted(), expected.toSorted());

  // These appear after the first page was read, and before the subscription starts.
  let deliver = await answered;
  const firstPage = tenant.activity().slice(0, 20);
  const [late, racing] = [tenant.record(40), tenant.record()];
  tenant.record(0, 'dataset-1');
  deliver();
  await shows([racing, late, ...firstPage]);

  // To follow a later page's cursor would lose any event that was still on its way.
  for (const size of [42, 62]) {
    tab.current.loadMore();
    await until(() => assert.equal(rows().length, size));
  }
  const afterPaging = tenant.record();
  await until(() => assert.equal(rows()[0], afterPaging));
  assert.equal(wire.subscriptions.size, 1);
  sameIds(rows(), tenant.activity().slice(0, 63));
  assert.deepEqual(wire.pushed, [late, racing, afterPaging], 'each is sent once');

  const [before, requests] = [rows(), wire.requests.length];
  const pane = mountPane(tab.current.events[50].id);
  await until(() => assert.equal(pane.current?.platformId, before[50]));
  assert.match(pane.current.type.action, /^(READ|EXPORT)$/);
  assert.deepEqual(rows(), before);
  assert.ok(tab.current.events.every(({ type }) => type.label));
  assert.equal(wire.requests.length, requests + 1, 'the pane fetches once, and the list does not');

  // This arrives live while the reloaded page, which lacks it, is on its way.
  answered = wire.holdNextAnswer();
  tab.current.reload();
  deliver = await answered;
  const duringReload = tenant.record();
  await until(() => assert.equal(wire.pushed.at(-1), duringReload));
  deliver();
  await shows(tenant.activity().slice(0, 21));

  while (tab.current.loadMore) {
    const shown = rows().length;
    tab.current.loadMore();
    await until(() => assert.ok(rows().length > shown));
  }
  await shows(tenant.activity());
  assert.ok(!tab.current.liveError);
}
