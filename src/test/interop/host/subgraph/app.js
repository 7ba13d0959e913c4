// What the host had before it added the gateway. Its type names are the ones that would collide.
import { parse } from 'graphql';

export const users = [
  { id: 'staff-1', name: 'Synthetic Staff One', email: 'USER+1@Synthetic.example' },
  { id: 'staff-2', name: 'Synthetic Staff Two', email: 'never-seen@synthetic.example' },
  { id: 'staff-3', name: 'Synthetic Staff Three', email: null },
];

export const app = {
  typeDefs: parse(`
    extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])

    scalar Cursor
    interface Node { id: ID! }

    type Query {
      node(id: ID!): Node
      users(after: Cursor): UserConnection!
      bookmarks: [Bookmark!]!
      auditEvents: [AuditEvent!]!
    }
    type Mutation { deleteBookmark(id: ID!): ID }

    type User implements Node { id: ID!, name: String!, email: String }
    type UserConnection { nodes: [User!]!, pageInfo: PageInfo! }
    type PageInfo { hasNextPage: Boolean!, endCursor: Cursor }
    type Bookmark implements Node { id: ID! }
    type AuditEvent { message: String! }
  `),
  resolvers: {
    Query: {
      users: () => ({ nodes: users, pageInfo: { hasNextPage: false, endCursor: 'end' } }),
      bookmarks: () => [0, 1].map((n) => ({ id: `bookmark-${n}`, datasetId: `dataset-${n}` })),
      auditEvents: () => [{ message: "The host's own" }],
    },
    Mutation: { deleteBookmark: (_, { id }) => id },
  },
};

export const findUserByEmail = (email) =>
  users.find((user) => user.email?.toLowerCase() === email?.toLowerCase());

export const findOwnNode = (id) =>
  users.map((user) => ({ __typename: 'User', ...user })).find((user) => user.id === id);
