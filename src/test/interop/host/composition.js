import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { composeServices as composeWithApollo } from '@apollo/composition';
import { composeServices as composeWithHive } from '@theguild/federation-composition';
import cosmo from '@wundergraph/composition';
import { parse } from 'graphql';
import { printSubgraph } from '../commands.js';
import { app } from './subgraph/app.js';
import { subgraphs } from './supergraph.js';

/** Each returns its error messages. */
const composers = {
  Apollo: (services) => composeWithApollo(services).errors,
  Hive: (services) => composeWithHive(services).errors,
  Cosmo: (services) =>
    cosmo.federateSubgraphs({
      subgraphs: services.map(({ name, url, typeDefs }) => ({ name, url, definitions: typeDefs })),
    }).errors,
};

const subgraph = (name, typeDefs) => ({ name, url: `http://127.0.0.1/${name}`, typeDefs });
const released = parse(readFileSync(new URL('subgraph-1.0.0.graphql', import.meta.url), 'utf8'));
const current = parse(await printSubgraph(''));

const link = (...directives) =>
  `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ${JSON.stringify(directives)})`;

/** Ways in which a subgraph could share types with release 1.0.0. */
const NEIGHBOURS = {
  'shares nothing': `${link('@key')} type Query { hello: String }`,
  'refers to a user': `${link('@key')} type Query { me: User }
    type User @key(fields: "id", resolvable: false) { id: ID! }`,
  'adds to a user and an event': `${link('@key')} type Query { me: User }
    type User @key(fields: "id") { id: ID!, department: String }
    type AuditEvent @key(fields: "id timestamp") { id: ID!, timestamp: DateTime!, flagged: Boolean }
    scalar DateTime`,
  'owns users with their emails': `${link('@key', '@shareable')} type Query { me: User }
    type User @key(fields: "id") { id: ID!, email: String! @shareable, name: String }`,
  'has its own key for emails': `${link('@key')} type Query { me: User }
    type User @key(fields: "email") @key(fields: "id") { id: ID!, email: String!, name: String }`,
  'requires the email': `${link('@key', '@external', '@requires')} type Query { me: User }
    type User @key(fields: "id") { id: ID!, email: String @external, domain: String @requires(fields: "email") }`,
  'provides the email': `${link('@key', '@external', '@provides')}
    type Query { me: User @provides(fields: "email") }
    type User @key(fields: "id") { id: ID!, email: String @external }`,
  'takes the email over': `${link('@key', '@override')} type Query { me: User }
    type User @key(fields: "id") { id: ID!, email: String @override(from: "audit") }`,
  'hides the email': `${link('@key', '@shareable', '@inaccessible')} type Query { me: User }
    type User @key(fields: "id") { id: ID!, email: String @shareable @inaccessible }`,
  'has tenants as plain values': `${link('@shareable')} type Query { tenant: Tenant }
    type Tenant @shareable { id: ID!, name: String }`,
  'shares PageInfo': `${link('@shareable')} type Query { page: PageInfo }
    type PageInfo @shareable { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }`,
  'has its own Node': `${link('@key')} type Query { node(id: ID!): Node, nodes(ids: [ID!]!): [Node]! }
    interface Node { id: ID! }
    type User implements Node @key(fields: "id") { id: ID! }`,
  'is of Federation 1': `type Query { me: User }
    extend type User @key(fields: "id") { id: ID! @external, department: String }`,
};

for (const [name, compose] of Object.entries(composers)) {
  const errorsOf = (...services) => (compose(services) ?? []).map(({ message }) => message);

  test(`${name} composes the host with two gateways, but not with one that has no namespace`, () => {
    assert.deepEqual(errorsOf(...subgraphs), []);
    assert.match(
      errorsOf(subgraph('host', app.typeDefs), subgraph('audit', current)).join(),
      /PageInfo/,
    );
  });

  test(`${name} composes the default subgraph wherever it composed that of 1.0.0`, () => {
    const outcomes = (audit) =>
      Object.entries(NEIGHBOURS).map(([habit, sdl]) => [
        habit,
        errorsOf(subgraph('other', parse(sdl)), subgraph('audit', audit)),
      ]);

    const before = outcomes(released).filter(([, errors]) => errors.length === 0);

    assert.equal(before.length, Object.keys(NEIGHBOURS).length);
    assert.deepEqual(outcomes(current), before);
  });
}
