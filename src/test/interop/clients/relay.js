import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { buildClientSchema, buildSchema, getIntrospectionQuery, printType } from 'graphql';
import compiler from 'relay-compiler';
import Relay from 'relay-runtime';
import { query } from '../gateway.js';
import { search, url } from './demo.js';

const folder = fileURLToPath(new URL('relay', import.meta.url));

const clientSchema = readFileSync(
  new URL('../../../../target/schema.graphql', import.meta.url),
  'utf8',
);

test("the build's schema file is the served schema, without federation's additions", async () => {
  const served = buildClientSchema(
    await query(url, getIntrospectionQuery({ specifiedByUrl: true })),
  );
  const typesOf = (schema) =>
    Object.values(schema.getTypeMap())
      .filter(({ name }) => !/^_|__/.test(name))
      .map((type) => printType(type).replace(/^ {2}_(entities|service).*\n/gm, ''))
      .sort();

  assert.deepEqual(typesOf(buildSchema(clientSchema)), typesOf(served));
  assert.doesNotMatch(clientSchema, /@key|@shareable|@link|_entities/);
});

test('a compiled @connection pages through empty search pages', async () => {
  mkdirSync(`${folder}/__generated__`, { recursive: true });
  writeFileSync(`${folder}/__generated__/schema.graphql`, clientSchema);
  execFileSync(compiler, ['--noWatchman'], { cwd: folder });
  writeFileSync(`${folder}/__generated__/package.json`, '{"type": "commonjs"}');
  const { default: pageQuery } =
    await import('./relay/__generated__/EventListPageQuery.graphql.js');
  const { default: fragment } = await import('./relay/__generated__/EventList_query.graphql.js');
  const { filter, newestFirst } = search;

  let emptyPages = 0;
  const environment = new Relay.Environment({
    getDataID: (object, typeName) => object.id && `${typeName}:${object.id}`,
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
