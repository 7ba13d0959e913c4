import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ApolloClient, ApolloLink, HttpLink, InMemoryCache, gql } from '@apollo/client';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { ApolloProvider, useQuery } from '@apollo/client/react';
import { createElement } from 'react';
import { until } from '../gateway.js';
import { Wire, checkActivityTab } from './activity-tab.js';
import { useActivity, useEvent } from './apollo/activity.js';
import { addAuditPolicies } from './apollo/cache.js';
import { render } from './render.js';
import { headers, routers, tenants } from './supergraph.js';
import { DATASET } from './tenant.js';

/** The host's client, which already has a policy of its own on Query. */
function createApp(t, wire) {
  const cache = new InMemoryCache({
    typePolicies: { Query: { fields: { auditEvents: { read: (all) => all?.concat(all) } } } },
  });
  addAuditPolicies(cache);
  const link = ApolloLink.split(
    ({ operationType }) => operationType === 'subscription',
    new GraphQLWsLink(wire.connect(t, routers.hive)),
    new HttpLink({ uri: routers.hive, headers, fetch: (url, request) => wire.fetch(url, request) }),
  );
  const client = new ApolloClient({ cache, link });
  return (children) => createElement(ApolloProvider, { client }, children);
}

test('Apollo Client: an Activity tab pages, opens an event, reloads and follows the log', async (t) => {
  const wire = new Wire();
  const app = createApp(t, wire);

  await checkActivityTab({
    tenant: tenants.prod,
    wire,
    mountTab: () => render(t, app, () => useActivity(DATASET)),
    mountPane: (id) => render(t, app, () => useEvent(id)),
  });
});

for (const rows of ['nodes { platformId }', 'edges { cursor node { id platformId } }']) {
  test(`Apollo Client: pages of ${rows} add up, beside other queries for the list`, async (t) => {
    const app = createApp(t, new Wire());
    const list = gql(`query($after: String) {
      prodAuditEvents(first: 20, after: $after) { ${rows} pageInfo { endCursor } }
    }`);
    const widget = render(t, app, () => useQuery(list));
    const ids = () => {
      const { nodes, edges } = widget.current?.data?.prodAuditEvents ?? {};
      return (nodes ?? edges?.map(({ node }) => node))?.map(({ platformId }) => platformId);
    };
    const oldest = tenants.prod.newestIds().reverse();

    for (const size of [20, 40]) {
      await until(() => assert.deepEqual(ids(), oldest.slice(0, size)));
      const after = widget.current.data.prodAuditEvents.pageInfo.endCursor;
      await widget.current.fetchMore({ variables: { after } });
    }
    for (const other of [
      '(first: 20) { totalCount pageInfo { endCursor } }',
      '(first: 5) { nodes { id eventType } }',
      '(first: 20) @connection(key: "Other") { nodes { id timestamp } }',
    ]) {
      const query = gql(`{ prodAuditEvents${other} }`);
      const beside = render(t, app, () => useQuery(query));
      await until(() => assert.ok(beside.current?.data));
    }

    assert.deepEqual(ids(), oldest.slice(0, 60));
  });
}

test("Apollo Client: each widget fetches once, and the host's own policy holds", async (t) => {
  const wire = new Wire();
  const app = createApp(t, wire);
  const widgets = [];

  for (const text of [
    '{ prodAuditEventStats { count } }',
    '{ prodAuditEventStats { byActor(first: 1) { count } } }',
    '{ prodAuditEventStats { groups(by: [ACTOR]) { totalCount } } }',
    '{ prodAuditEventStats { groups(by: [ACTOR]) { nodes { count } } } }',
    '{ prodAuditCaller { name } }',
    '{ prodAuditCaller { personalData } }',
    '{ auditEvents { message } }',
  ]) {
    const query = gql(text);
    widgets.push(render(t, app, () => useQuery(query)));
    await until(() => assert.ok(widgets.every(({ current }) => current?.data && !current.loading)));
  }

  assert.equal(wire.requests.length, widgets.length);
  assert.equal(widgets[0].current.data.prodAuditEventStats.count, tenants.prod.events.length);
  assert.equal(widgets.at(-1).current.data.auditEvents.length, 2);
});
