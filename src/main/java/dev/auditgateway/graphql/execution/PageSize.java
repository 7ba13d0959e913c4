package dev.auditgateway.graphql.execution;

import dev.auditgateway.model.AuditException;
import graphql.language.Field;

/** How many events or entities a connection reads. */
public final class PageSize {
  public static final int DEFAULT = 128;
  public static final int DEFAULT_ENTITIES = 50;
  static final int LARGEST = 1000;

  private PageSize() {}

  /** Returns the size, or throws if it is out of bounds. */
  public static int check(int size, String argument) {
    if (size < 0 || size > LARGEST) {
      throw AuditException.badInput(
          "`%s` must be from 0 to %d, not %d.".formatted(argument, LARGEST, size));
    }
    return size;
  }

  /**
   * Whether only {@code totalCount} is selected, so that no page needs to be read. Any fragment is
   * assumed to need the page.
   */
  public static boolean selectsOnlyTheCount(Field connection) {
    return connection.getSelectionSet().getSelections().stream()
        .allMatch(
            selection ->
                selection instanceof Field field
                    && (field.getName().equals("totalCount")
                        || field.getName().equals("__typename")));
  }
}
