import assert from 'node:assert/strict';
import { test } from 'node:test';
import Relay from 'relay-runtime';
import { query } from '../gateway.js';
import { buildRelayApp } from '../relay-build.js';
import { clientSchema, search, url } from './demo.js';

const load = buildRelayApp(new URL('relay', import.meta.url), clientSchema);

test('a compiled @connection pages through empty search pages', async () => {
  const pageQuery = await load('EventListPageQuery.graphql.js');
  const fragment = await load('EventList_query.graphql.js');
  const { filter, newestFirst } = search;

  let emptyPages = 0;
  const environment = new Relay.Environment({
    network: Relay.Network.create(async (operation, variables) => {
      const data = await query(url, operation.text, variables);
      emptyPages += data.auditEvents.edges.length === 0;
      return { data };
    }),
  });
  let connection;
  do {
    const variables = { filter, first: 2, after: connection?.pageInfo.endCursor };
    const root = await Relay.fetchQuery(environment, pageQuery, variables).toPromise();
    connection = environment.lookup(Relay.getSelector(fragment, root)).data.auditEvents;
  } while (connection.pageInfo.hasNextPage);

  assert.deepEqual(
    connection.edges.map(({ node }) => node.id),
    newestFirst,
  );
  assert.ok(emptyPages > 0);
});

test("a @refetchable dataset and event are fetched again through the gateway's own node", async () => {
  const { auditEvents } = await query(
    url,
    `query($filter: AuditEventFilter) {
      auditEvents(filter: $filter, first: 1) { nodes { id eventType datasets { id title } } }
    }`,
    { filter: { timestamp: search.filter.timestamp, eventTypes: ['get_dataset'] } },
  );
  const [{ datasets, ...event }] = auditEvents.nodes;
  const environment = new Relay.Environment({
    network: Relay.Network.create(async ({ text }, variables) => ({
      data: await query(url, text, variables),
    })),
  });

  for (const [name, object] of Object.entries({ Dataset: datasets[0], Event: event })) {
    const refetch = await load(`Refetch${name}Query.graphql.js`);
    const fragment = await load(`Refetch_${name.toLowerCase()}.graphql.js`);
    const { node } = await Relay.fetchQuery(environment, refetch, { id: object.id }).toPromise();

    assert.deepEqual(environment.lookup(Relay.getSelector(fragment, node)).data, object);
  }
});
