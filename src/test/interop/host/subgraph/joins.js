// What the host adds in order to refer to the two gateways.
import { parse } from 'graphql';
import { findOwnNode, findUserByEmail } from './app.js';

export const accounts = {
  typeDefs: parse(`
    extend type User { prodAccount: ProdUser }
    type ProdUser @key(fields: "email") { email: String, employee: User }
  `),
  resolvers: {
    User: { prodAccount: ({ email }) => (email ? { email } : null) },
    ProdUser: { employee: ({ email }) => (email ? findUserByEmail(email) : null) },
  },
};

export const euAccounts = {
  typeDefs: parse(`
    extend type User { euAccount: EuUser }
    type EuUser @key(fields: "email", resolvable: false) { email: String }
  `),
  resolvers: { User: { euAccount: ({ email }) => (email ? { email } : null) } },
};

const toGlobalId = (type, id) => Buffer.from(`${type}:${id}`).toString('base64url');

export const datasets = {
  typeDefs: parse(`
    extend type Bookmark { dataset: ProdDataset }
    type ProdDataset @key(fields: "id", resolvable: false) { id: ID! }
  `),
  resolvers: {
    Bookmark: { dataset: ({ datasetId }) => ({ id: toGlobalId('ProdDataset', datasetId) }) },
  },
};

export const nodes = {
  typeDefs: parse(`
    extend type ProdDataset implements Node
    type ProdAuditEvent implements Node @key(fields: "id", resolvable: false) { id: ID! }
  `),
  resolvers: {
    Query: {
      node(_, { id }) {
        const [type] = Buffer.from(id, 'base64url').toString().split(':');
        const isAudit = ['ProdDataset', 'ProdAuditEvent'].includes(type);
        return isAudit ? { __typename: type, id } : findOwnNode(id);
      },
    },
  },
};
