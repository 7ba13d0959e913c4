import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createElement } from 'react';
import ReactRelay from 'react-relay';
import Relay from 'relay-runtime';
import { until } from '../gateway.js';
import { buildRelayApp } from '../relay-build.js';
import { Wire, checkActivityTab, platformIdOf } from './activity-tab.js';
import { render } from './render.js';
import { apiSchema, headers, routers, tenants } from './supergraph.js';
import { DATASET } from './tenant.js';

const { Environment, Network, Observable } = Relay;
const load = buildRelayApp(new URL('relay', import.meta.url), apiSchema);
const { loadDataset, useActivity, useDataset, useEvent } = await load('Activity.js');
const { useBookmarks } = await load('Bookmarks.js');

/** The host's environment, which has no setting for the gateway's sake. */
function createApp(t, wire) {
  // Relay keeps a suspended query for five minutes, on a timer that would keep the process alive.
  const startTimer = setTimeout;
  t.mock.method(globalThis, 'setTimeout', (...timer) => startTimer(...timer).unref());

  const socket = wire.connect(t, routers.hive);
  async function postQuery({ text }, variables) {
    const response = await wire.fetch(routers.hive, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ query: text, variables }),
    });
    return response.json();
  }
  const subscribe = ({ text }, variables) =>
    Observable.create((sink) => socket.subscribe({ query: text, variables }, sink));
  const network = Network.create(postQuery, subscribe);
  const environment = new Environment({ network });
  const app = (children) =>
    createElement(ReactRelay.RelayEnvironmentProvider, { environment }, children);
  return Object.assign(app, { environment });
}

test('Relay: an Activity tab pages, opens an event, reloads and follows the log', async (t) => {
  const wire = new Wire();
  const app = createApp(t, wire);

  await checkActivityTab({
    tenant: tenants.prod,
    wire,
    mountTab: () => render(t, app, () => useActivity(useBookmarks().bookmarks[0].dataset)),
    mountPane: (id) => render(t, app, () => useEvent(id)),
  });
});

test("Relay: a dataset's id is enough for a tab, which reports a page that it cannot load", async (t) => {
  const wire = new Wire();
  const app = createApp(t, wire);
  const loaded = loadDataset(app.environment, DATASET);
  const tab = render(t, app, () => useActivity(useDataset(loaded)));
  const shows = (count) =>
    until(() =>
      assert.deepEqual(
        tab.current?.events.map(platformIdOf),
        tenants.prod.activity().slice(0, count),
      ),
    );
  await shows(20);

  t.mock.method(wire, 'fetch', () => Promise.reject(new Error('Offline')), { times: 1 });
  tab.current.loadMore();
  await until(() => assert.equal(tab.current.loadError?.message, 'Offline'));

  tab.current.loadMore();
  await shows(40);
  await until(() => assert.ok(!tab.current.loadError));
});

test('Relay: a dataset that cannot be read is an error, and only an absent one is null', async (t) => {
  const app = createApp(t, new Wire());
  function open(id) {
    const loaded = loadDataset(app.environment, id);
    return render(t, app, () => {
      try {
        return { dataset: useDataset(loaded) };
      } catch (thrown) {
        if (thrown instanceof Error) return { failed: true };
        throw thrown; // Suspense waits for it.
      }
    });
  }

  const absent = open('no-such-dataset');
  const wrongType = open(Buffer.from('ProdUser:someone').toString('base64url'));

  await until(() => assert.deepEqual(absent.current, { dataset: null }));
  await until(() => assert.deepEqual(wrongType.current, { failed: true }));
});

test("Relay: the host's own @deleteRecord still deletes", async (t) => {
  const page = render(t, createApp(t, new Wire()), useBookmarks);
  const ids = () => page.current?.bookmarks.map((bookmark) => bookmark?.id ?? null);
  await until(() => assert.deepEqual(ids(), ['bookmark-0', 'bookmark-1']));

  page.current.remove('bookmark-1');

  await until(() => assert.deepEqual(ids(), ['bookmark-0', null]));
});
