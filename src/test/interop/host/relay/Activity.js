import { useMemo, useState } from 'react';
import { graphql, useLazyLoadQuery, usePaginationFragment, useSubscription } from 'react-relay';

const ACTIVITY = graphql`
  fragment Activity_dataset on ProdDataset
  @refetchable(queryName: "ActivityPageQuery")
  @argumentDefinitions(first: { type: "Int", defaultValue: 20 }, after: { type: "String" }) {
    auditEvents(order: NEWEST_FIRST, first: $first, after: $after)
      @connection(key: "Activity_auditEvents") {
      __id
      liveCursor
      edges { node { ...Activity_row @relay(mask: false) } }
    }
  }
`;

graphql`
  fragment Activity_row on ProdAuditEvent { id timestamp type { label } actor { displayName } }
`;

const ADDED = graphql`
  subscription ActivitySubscription($id: ID!, $after: String, $connections: [ID!]!) {
    prodAuditEventAdded(filter: { datasetIds: [$id] }, after: $after)
      @prependEdge(connections: $connections) {
      node { ...Activity_row }
    }
  }
`;

export function useActivity(dataset) {
  const { data, hasNext, loadNext, refetch } = usePaginationFragment(ACTIVITY, dataset);
  if (!data.auditEvents) throw new Error('The audit log could not be read.');
  const { __id, liveCursor, edges } = data.auditEvents;
  const [reloads, setReloads] = useState(0);
  const [liveError, setLiveError] = useState(null);

  // Each further page replaces liveCursor with a later one. Only a first page's may be followed.
  const variables = { id: data.id, after: liveCursor, connections: [__id] };
  useSubscription(
    useMemo(() => ({ subscription: ADDED, variables, onError: setLiveError }), [__id, reloads]),
  );

  function onComplete(error) {
    setLiveError(error);
    if (!error) setReloads((count) => count + 1);
  }

  return {
    events: edges.map(({ node }) => node),
    liveError,
    loadMore: hasNext ? () => loadNext(20) : null,
    reload: () => refetch({}, { fetchPolicy: 'network-only', onComplete }),
  };
}

const DATASET = graphql`
  query ActivityDatasetQuery($id: ID!) { prodAuditDataset(id: $id) { ...Activity_dataset } }
`;

export const useDataset = (id) =>
  useLazyLoadQuery(DATASET, { id }, { fetchPolicy: 'network-only' }).prodAuditDataset;

const EVENT = graphql`
  query ActivityEventQuery($id: ID!) {
    node(id: $id) { ... on ProdAuditEvent { platformId type { action } details } }
  }
`;

export const useEvent = (id) => useLazyLoadQuery(EVENT, { id }).node;
