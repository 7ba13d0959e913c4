import { gql } from '@apollo/client';
import { useQuery } from '@apollo/client/react';
import { useEffect, useState } from 'react';

const ROW = gql`
  fragment Row on ProdAuditEvent { id timestamp type { label } actor { id displayName } }
`;

const ACTIVITY = gql`
  query Activity($id: ID!, $after: String) {
    dataset: prodAuditDataset(id: $id) { id ...Activity }
  }
  fragment Activity on ProdDataset {
    auditEvents(order: NEWEST_FIRST, first: 20, after: $after) @connection(key: "Activity") {
      liveCursor
      nodes { ...Row }
      pageInfo { hasNextPage endCursor }
    }
  }
  ${ROW}
`;

const ADDED = gql`
  subscription Added($id: ID!, $after: String) {
    added: prodAuditEventAdded(filter: { datasetIds: [$id] }, after: $after) { node { ...Row } }
  }
  ${ROW}
`;

function prepend(previous, { subscriptionData }) {
  const { node } = subscriptionData.data.added;
  const { auditEvents } = previous.dataset;
  if (auditEvents.nodes.some(({ id }) => id === node.id)) return previous;
  const nodes = [node, ...auditEvents.nodes];
  return { dataset: { ...previous.dataset, auditEvents: { ...auditEvents, nodes } } };
}

export function useActivity(id) {
  const { data, error, fetchMore, refetch, subscribeToMore } = useQuery(ACTIVITY, {
    variables: { id },
  });
  const { nodes = [], liveCursor, pageInfo } = data?.dataset?.auditEvents ?? {};
  const [liveError, setLiveError] = useState(null);

  // The cache keeps the first page's liveCursor, so only a reload starts a new subscription.
  useEffect(() => {
    if (!liveCursor) return undefined;
    setLiveError(null);
    const variables = { id, after: liveCursor };
    return subscribeToMore({
      document: ADDED,
      variables,
      updateQuery: prepend,
      onError: setLiveError,
    });
  }, [id, liveCursor, subscribeToMore]);

  const after = pageInfo?.endCursor;
  return {
    events: nodes,
    error,
    liveError,
    loadMore: pageInfo?.hasNextPage ? () => fetchMore({ variables: { after } }) : null,
    reload: () => refetch(),
  };
}

const EVENT = gql`
  query Event($id: ID!) {
    event: prodAuditEvent(id: $id) { id platformId type { action } details }
  }
`;

export const useEvent = (id) => useQuery(EVENT, { variables: { id } }).data?.event;
