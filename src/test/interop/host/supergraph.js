// A small host, joined to the gateways of two tenants, behind two routers.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after } from 'node:test';
import { fileURLToPath } from 'node:url';
import { composeServices } from '@apollo/composition';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { concatAST, parse, printSchema } from 'graphql';
import { startPlatform } from '../browser/platform.js';
import { query, startGatewayOn } from '../gateway.js';
import { printSubgraph } from '../commands.js';
import { createApolloGateway } from './routers/apollo.js';
import { startHive } from './routers/hive.js';
import { app } from './subgraph/app.js';
import { accounts, datasets, euAccounts, nodes } from './subgraph/joins.js';
import { Tenant } from './tenant.js';

process.env.APOLLO_TELEMETRY_DISABLED = 'true';

export const token = 'synthetic-token';
export const headers = { authorization: `Bearer ${token}` };
export const tenants = { prod: new Tenant(140), eu: new Tenant(9) };

const platform = await startPlatform(new Map(Object.entries(tenants)));
const settingsOf = (name) => fileURLToPath(new URL(`settings/${name}.yaml`, import.meta.url));
const start = (name) =>
  startGatewayOn(
    platform,
    `--spring.config.additional-location=${settingsOf(name)}`,
    `--audit.upstream.token=${name}`,
    `--audit.access.tokens=${token},router-token`,
    '--audit.access.grants.masked.tokens=masked-token',
    '--audit.access.grants.masked.project-ids=*',
    '--audit.access.grants.masked.personal-data=false',
    '--audit.live.poll-interval=50ms',
  );

export const [prod, eu, prodSdl] = await Promise.all([
  start('prod'),
  start('eu'),
  printSubgraph(readFileSync(settingsOf('prod'))),
]);

export async function serve(options) {
  const server = new ApolloServer(options);
  after(() => server.stop());
  const context = ({ req }) => ({ authorization: req.headers.authorization });
  return (await startStandaloneServer(server, { listen: { host: '127.0.0.1', port: 0 }, context }))
    .url;
}

const modules = [app, accounts, euAccounts, datasets, nodes];
const euSdl = (await query(eu.url, '{ _service { sdl } }', {}, headers))._service.sdl;

export const subgraphs = [
  {
    name: 'host',
    url: await serve({ schema: buildSubgraphSchema(modules) }),
    typeDefs: concatAST(modules.map(({ typeDefs }) => typeDefs)),
  },
  { name: 'prod', url: prod.url, typeDefs: parse(prodSdl) },
  { name: 'eu', url: eu.url, typeDefs: parse(euSdl) },
];

const composed = composeServices(subgraphs);
assert.equal(composed.errors, undefined);

/** What the host's frontend is compiled against. */
export const apiSchema = printSchema(composed.schema.toAPISchema().toGraphQLJSSchema());

export const routers = {
  hive: await startHive(composed.supergraphSdl),
  apollo: await serve({ gateway: createApolloGateway(subgraphs, 'router-token') }),
};
