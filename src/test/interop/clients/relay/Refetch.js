import { graphql } from 'relay-runtime';

graphql`
  fragment Refetch_dataset on Dataset @refetchable(queryName: "RefetchDatasetQuery") { title }
`;

graphql`
  fragment Refetch_event on AuditEvent @refetchable(queryName: "RefetchEventQuery") { eventType }
`;
