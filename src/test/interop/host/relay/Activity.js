import { useMemo, useState } from 'react';
import {
  graphql,
  loadQuery,
  useLazyLoadQuery,
  usePaginationFragment,
  usePreloadedQuery,
  useSubscription,
} from 'react-relay';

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
  const [loadError, setLoadError] = useState(null);

  // Each further page brings a later liveCursor, and following that one could skip events. So
  // `variables` is left out of the dependencies, and only a reload starts a new subscription.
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
    loadError,
    loadMore: hasNext ? () => loadNext(20, { onComplete: setLoadError }) : null,
    reload: () => refetch({}, { fetchPolicy: 'network-only', onComplete }),
  };
}

const DATASET = graphql`
  query ActivityDatasetQuery($id: ID!) @throwOnFieldError {
    prodAuditDataset(id: $id) { ...Activity_dataset }
  }
`;

export const loadDataset = (environment, id) =>
  loadQuery(environment, DATASET, { id }, { fetchPolicy: 'network-only' });

export const useDataset = (loaded) => usePreloadedQuery(DATASET, loaded).prodAuditDataset;

const EVENT = graphql`
  query ActivityEventQuery($id: ID!) @throwOnFieldError {
    node(id: $id) { ... on ProdAuditEvent { platformId type { action } details } }
  }
`;

export const useEvent = (id) => useLazyLoadQuery(EVENT, { id }).node;
