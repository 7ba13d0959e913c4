import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ApolloServerPluginUsageReporting } from '@apollo/server/plugin/usageReporting';
import { Report } from '@apollo/usage-reporting-protobuf';
import { gunzipSync } from 'node:zlib';
import { query, until } from '../gateway.js';
import { createApolloGateway } from './routers/apollo.js';
import { eu, headers, prod, prodSdl, routers, serve, subgraphs, tenants } from './supergraph.js';
import { DATASET } from './tenant.js';

const STAFF = `
  {
    users {
      nodes {
        name
        prodAccount { displayName auditEvents { totalCount } }
        euAccount { displayName auditEvents { totalCount } }
      }
    }
  }
`;

const post = (url, document, sent) =>
  fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...sent },
    body: JSON.stringify({ query: document }),
  });

const account = (tenant) => ({
  displayName: 'Synthetic Zoë',
  auditEvents: { totalCount: tenant.newestIds((event) => event.actor_user_id === 'user-1').length },
});
const unknown = { displayName: null, auditEvents: null };

for (const [name, router] of Object.entries(routers)) {
  test(`${name}: the host's users are joined by email to both tenants`, async () => {
    const { users } = await query(router, STAFF, {}, headers);

    assert.deepEqual(users.nodes, [
      {
        name: 'Synthetic Staff One',
        prodAccount: account(tenants.prod),
        euAccount: account(tenants.eu),
      },
      { name: 'Synthetic Staff Two', prodAccount: unknown, euAccount: unknown },
      { name: 'Synthetic Staff Three', prodAccount: null, euAccount: null },
    ]);
  });

  test(`${name}: an email that the caller may not see is like an unknown one`, async () => {
    const { users } = await query(router, STAFF, {}, { authorization: 'Bearer masked-token' });

    assert.deepEqual(users.nodes[0].prodAccount, unknown);
  });

  test(`${name}: an event leads to the host's user, beside the host's own types`, async () => {
    const document = `{
      prodAuditEvents(first: 2) { nodes { actor { employee { id } } } pageInfo { __typename } }
      users { pageInfo { __typename endCursor } }
      auditEvents { __typename message }
    }`;

    assert.deepEqual(await query(router, document, {}, headers), {
      prodAuditEvents: {
        nodes: [{ actor: { employee: null } }, { actor: { employee: { id: 'staff-1' } } }],
        pageInfo: { __typename: 'ProdPageInfo' },
      },
      users: { pageInfo: { __typename: 'PageInfo', endCursor: 'end' } },
      auditEvents: [{ __typename: 'AuditEvent', message: "The host's own" }],
    });
    const masked = await query(router, document, {}, { authorization: 'Bearer masked-token' });
    assert.equal(masked.prodAuditEvents.nodes[1].actor.employee, null);
  });

  test(`${name}: the host's reference and the gateway's own object have one id`, async () => {
    const { bookmarks, prodAuditDataset, euAuditDataset } = await query(
      router,
      `{
        bookmarks { dataset { id platformId title } }
        prodAuditDataset(id: "${DATASET}") { id platformId title }
        euAuditDataset(id: "${DATASET}") { id }
      }`,
      {},
      headers,
    );

    assert.deepEqual(bookmarks[0].dataset, prodAuditDataset);
    assert.notEqual(euAuditDataset.id, prodAuditDataset.id);
  });

  test(`${name}: a caller with no token never gets the router's`, async () => {
    const { data, errors } = await (await post(router, '{ euAuditEvents { totalCount } }')).json();

    assert.equal(data?.euAuditEvents ?? null, null);
    assert.equal(errors[0].extensions.code, 'UNAUTHENTICATED');
  });
}

test('only a public schema is given with no token, and it is the one that the command prints', async () => {
  const { _service } = await query(prod.url, '{ _service { sdl } }');

  assert.equal(_service.sdl, prodSdl.trim());
  assert.equal((await post(eu.url, '{ _service { sdl } }')).status, 401);
});

test("Apollo's gateway asks for a trace, and reports the subgraph's fields from it", async () => {
  let report;
  const router = await serve({
    gateway: createApolloGateway(subgraphs, 'router-token'),
    apollo: { key: 'service:synthetic:key', graphRef: 'synthetic@test' },
    plugins: [
      ApolloServerPluginUsageReporting({
        sendReportsImmediately: true,
        // The report goes to this function, and never leaves the process.
        fetcher: async (url, { body }) => {
          report = Report.decode(gunzipSync(body));
          return new Response('{}');
        },
      }),
    ],
  });

  await query(router, '{ prodAuditEvents(first: 1) { nodes { eventType } } }', {}, headers);

  await until(() => assert.ok(report));
  assert.match(JSON.stringify(report), /"responseName":"eventType".*"parentType":"ProdAuditEvent"/);
});
