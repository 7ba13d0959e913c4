import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { ApolloClient, HttpLink, InMemoryCache, gql } from '@apollo/client';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { relayStylePagination } from '@apollo/client/utilities';
import { search, url } from './demo.js';

const EVENTS = gql`
  query Events($filter: AuditEventFilter, $first: Int, $after: String) {
    auditEvents(filter: $filter, order: NEWEST_FIRST, first: $first, after: $after) {
      edges { cursor node { id } }
      pageInfo { hasNextPage endCursor }
    }
  }
`;

function createClient(link) {
  const cache = new InMemoryCache({
    typePolicies: { Query: { fields: { auditEvents: relayStylePagination(['filter', 'order']) } } },
  });
  return new ApolloClient({ cache, link });
}

test('relayStylePagination pages and refetches with no duplicates', async () => {
  const client = createClient(new HttpLink({ uri: url }));
  const variables = { filter: search.filter, first: 2 };
  const events = client.watchQuery({ query: EVENTS, variables });
  const watching = events.subscribe(() => {});
  const cached = () => client.readQuery({ query: EVENTS, variables }).auditEvents;

  for (let round = 0; round < 2; round++) {
    await events.refetch();
    while (cached().pageInfo.hasNextPage) {
      await events.fetchMore({ variables: { after: cached().pageInfo.endCursor } });
    }

    assert.deepEqual(
      cached().edges.map(({ node }) => node.id),
      search.newestFirst,
    );
  }
  watching.unsubscribe();
});

test('automatic persisted queries send the text once', async () => {
  const methods = [];
  const recording = (uri, options) => methods.push(options.method) && fetch(uri, options);
  const link = new PersistedQueryLink({
    sha256: (text) => createHash('sha256').update(text).digest('hex'),
    useGETForHashedQueries: true,
  }).concat(new HttpLink({ uri: url, fetch: recording }));

  for (let round = 0; round < 2; round++) {
    const { data } = await createClient(link).query({
      query: EVENTS,
      variables: { first: 1, filter: { timestamp: search.filter.timestamp } },
    });

    assert.equal(data.auditEvents.edges.length, 1);
  }
  assert.deepEqual(methods, ['GET', 'POST', 'GET']);
});
