package dev.auditgateway.graphql.limits;

import graphql.language.Field;

/** How many events an {@code auditEvents} field reads. */
public final class PageSize {
  public static final int DEFAULT = 128;
  public static final int LARGEST = 1000;

  private PageSize() {}

  /** If so, no page is read. A fragment is taken to need the page. */
  public static boolean selectsOnlyTheCount(Field connection) {
    return connection.getSelectionSet().getSelections().stream()
        .allMatch(
            selection ->
                selection instanceof Field field
                    && (field.getName().equals("totalCount")
                        || field.getName().equals("__typename")));
  }
}
