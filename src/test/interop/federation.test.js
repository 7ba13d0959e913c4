import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { composeServices } from '@apollo/composition';
import { ApolloGateway, RemoteGraphQLDataSource } from '@apollo/gateway';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { parse } from 'graphql';
import { query, startGateway } from './gateway.js';
import { startIdentityProvider } from './identity-provider.js';

process.env.APOLLO_TELEMETRY_DISABLED = 'true';

const headers = { authorization: 'Bearer synthetic-token' };
const accounts = {};
const provider = await startIdentityProvider(accounts);
const audit = await startGateway(
  '--audit.federation.type-prefix=Cm',
  '--audit.access.tokens=synthetic-token',
  '--audit.access.projects-claim=audit_projects',
  ...provider.jwtSettings,
);
const direct = (document) => query(audit.url, document, {}, headers);
// Only a whole index can tell that the log never describes a dataset.
while ((await direct('{ auditIndex { filling } }')).auditIndex.filling) await sleep(100);
const [event] = (
  await direct('{ auditEvents(last: 1) { nodes { id timestamp eventType actor { id email } } } }')
).auditEvents.nodes;

const { nodes: datasets } = (
  await direct(
    '{ auditEntities(kinds: [DATASET]) { nodes { ... on CmDataset { id title project { id } } } } }',
  )
).auditEntities;
const [own] = datasets;
const foreign = datasets.find(({ project }) => project.id !== own.project.id);

const typeDefs = parse(`
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])

  type Query { reviews: [Review!]!, bookmarks: [CmDataset!]! }
  type Review { event: AuditEvent, suspect: CmUser, reviewer: User }
  type User { login: String! }
  type AuditEvent @key(fields: "id timestamp") { id: ID!, timestamp: DateTime!, flagged: Boolean }
  type CmUser @key(fields: "id") { id: ID!, department: String }
  type CmDataset @key(fields: "id", resolvable: false) { id: ID! }
  scalar DateTime
`);
const resolvers = {
  Query: {
    bookmarks: () => [{ id: own.id }, { id: foreign.id }],
    reviews: () => [
      {
        event: { id: event.id, timestamp: event.timestamp },
        suspect: { id: event.actor.id },
        reviewer: { login: 'synthetic' },
      },
    ],
  },
  AuditEvent: { flagged: ({ id }) => id === event.id },
  CmUser: { department: ({ id }) => `department-of-${id}` },
};

async function serve(options) {
  const server = new ApolloServer(options);
  after(() => server.stop());
  const context = ({ req }) => ({ authorization: req.headers.authorization });
  return (await startStandaloneServer(server, { listen: { host: '127.0.0.1', port: 0 }, context }))
    .url;
}

const { supergraphSdl, errors } = composeServices([
  {
    name: 'audit',
    url: audit.url,
    typeDefs: parse((await direct('{ _service { sdl } }'))._service.sdl),
  },
  {
    name: 'reviews',
    url: await serve({ schema: buildSubgraphSchema({ typeDefs, resolvers }) }),
    typeDefs,
  },
]);
assert.equal(errors, undefined);

const gateway = new ApolloGateway({
  supergraphSdl,
  buildService: ({ url }) =>
    new RemoteGraphQLDataSource({
      url,
      willSendRequest: ({ request, context }) =>
        request.http.headers.set('authorization', context.authorization),
    }),
});
const router = await serve({ gateway });

test('a query crosses from the audit log to another subgraph', async () => {
  const { auditEvent } = await query(
    router,
    `{ auditEvent(id: "${event.id}") { flagged actor { email department } } }`,
    {},
    headers,
  );

  assert.deepEqual(auditEvent, {
    flagged: true,
    actor: { email: event.actor.email, department: `department-of-${event.actor.id}` },
  });
});

test('a user of the supergraph reads the history of their own dataset, and of no other', async () => {
  accounts.lead = { claims: { audit_projects: [own.project.id] } };
  const authorization = `Bearer ${await provider.tokenFor('lead')}`;
  const document = `
    {
      bookmarks {
        title
        auditEvents(first: 3) { totalCount nodes { eventType timestamp actor { email } } }
      }
    }
  `;

  const { bookmarks } = await query(router, document, {}, { authorization });

  const [whole, hidden] = (await query(router, document, {}, headers)).bookmarks;
  assert.deepEqual(
    [whole.title, whole.auditEvents.nodes.length, hidden.auditEvents.nodes.length],
    [own.title, 3, 3],
  );
  assert.deepEqual(bookmarks[0].auditEvents.nodes, whole.auditEvents.nodes);
  assert.deepEqual(bookmarks[1], { title: null, auditEvents: { totalCount: 0, nodes: [] } });
});

test('a query crosses from another subgraph to the audit log', async () => {
  const history = 'auditEvents(first: 3) { nodes { id } }';
  const { auditEvent } = await direct(
    `{ auditEvent(id: "${event.id}") { actor { email ${history} } } }`,
  );

  const { reviews } = await query(
    router,
    `{ reviews { event { eventType } suspect { email ${history} } reviewer { login } } }`,
    {},
    headers,
  );

  assert.equal(auditEvent.actor.auditEvents.nodes.length, 3);
  assert.deepEqual(reviews, [
    {
      event: { eventType: event.eventType },
      suspect: auditEvent.actor,
      reviewer: { login: 'synthetic' },
    },
  ]);
});
