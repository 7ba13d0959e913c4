package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import graphql.language.Field;
import org.jspecify.annotations.Nullable;

/** How many events, entities or groups a field returns. */
public final class PageSize {
  public static final int DEFAULT = 128;
  public static final int DEFAULT_ENTITIES = 50;
  static final int LARGEST = 1000;
  private static final int DEFAULT_GROUPS = 100;
  private static final int MOST_GROUPS = 10_000;

  private PageSize() {}

  /** Returns the size, or throws if it is out of bounds. */
  public static int check(int size, String argument) {
    return check(size, argument, LARGEST);
  }

  /** As {@link #check}, for the {@code first} of {@code groups}. Null is the default size. */
  public static int checkGroups(@Nullable Integer first) {
    return check(requireNonNullElse(first, DEFAULT_GROUPS), "first", MOST_GROUPS);
  }

  private static int check(int size, String argument, int max) {
    if (size < 0 || size > max) {
      throw AuditException.badInput(
          "`%s` must be from 0 to %d, not %d.".formatted(argument, max, size));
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
