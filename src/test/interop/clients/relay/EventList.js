import { graphql } from 'relay-runtime';

export const fragment = graphql`
  fragment EventList_query on Query
  @refetchable(queryName: "EventListPageQuery")
  @argumentDefinitions(
    filter: { type: "AuditEventFilter" }
    first: { type: "Int", defaultValue: 20 }
    after: { type: "String" }
  ) {
    auditEvents(filter: $filter, order: NEWEST_FIRST, first: $first, after: $after)
      @connection(key: "EventList_auditEvents") {
      edges { node { id eventType actor { displayName } } }
    }
  }
`;
