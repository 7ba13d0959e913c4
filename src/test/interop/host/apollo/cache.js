/** The policy for a connection: pages add up, whether a query selects `edges` or `nodes`. */
const pages = (...keyArgs) => ({
  keyArgs: ['@connection', ['key'], 'first', 'last', 'before', ...keyArgs],
  read: (list) => list && { ...list, nodes: list.edges?.map(({ node }) => node) },
  merge(list, { edges, nodes, totalCount = list?.totalCount, ...page }, { args }) {
    const rows = (edges ?? nodes)?.map((_, i) => ({ node: nodes?.[i], ...edges?.[i] }));
    if (!rows) return { ...page, ...list, totalCount };
    if (!args?.after || !list?.edges) return { ...page, totalCount, edges: rows };
    // A late event may have come live before its page was read.
    const known = new Set(list.edges.map(({ node }) => node?.__ref).filter(Boolean));
    const added = rows.filter(({ node }) => !known.has(node?.__ref));
    return { ...list, totalCount, pageInfo: page.pageInfo, edges: [...list.edges, ...added] };
  },
});

const withHistory = { fields: { auditEvents: pages('filter', 'order') } };

export function addAuditPolicies(cache) {
  cache.policies.addTypePolicies({
    Query: {
      fields: {
        prodAuditEvents: pages('filter', 'order', 'settledOnly'),
        prodAuditEntities: pages('kinds', 'search', 'indexedOnly'),
      },
    },
    ProdUser: withHistory,
    ProdDataset: withHistory,
    ProdProject: withHistory,
    ProdSource: withHistory,
    ProdStream: withHistory,
    // These have no id. Without this, each query would erase the fields that another selected.
    ProdAuditEventType: { merge: true },
    ProdAuditEventStats: { merge: true },
    ProdAuditEventGroups: { merge: true },
    ProdAuditCaller: { merge: true },
    ProdAuditIndex: { merge: true },
  });
}
