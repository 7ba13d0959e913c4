// The host's own page, in which the Activity tab sits.
import { graphql, useLazyLoadQuery, useMutation } from 'react-relay';

const BOOKMARKS = graphql`
  query BookmarksQuery { bookmarks { id dataset { ...Activity_dataset } } }
`;

const DELETE = graphql`
  mutation BookmarksDeleteMutation($id: ID!) { deleteBookmark(id: $id) @deleteRecord }
`;

graphql`
  fragment Bookmarks_event on ProdAuditEvent @refetchable(queryName: "BookmarksEventQuery") {
    platformId
  }
`;

export function useBookmarks() {
  const { bookmarks } = useLazyLoadQuery(BOOKMARKS, {}, { fetchPolicy: 'network-only' });
  const [commit] = useMutation(DELETE);
  return { bookmarks, remove: (id) => commit({ variables: { id } }) };
}
