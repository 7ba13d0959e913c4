package dev.auditgateway.query;

import dev.auditgateway.model.AuditException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/**
 * The limits on {@code anyOf} and {@code noneOf}. They are checked on the tree of maps and lists,
 * before anything is built from it. A query can use one large variable many times, so the tree may
 * be vastly larger than the request, and the check stops at the first filter too many.
 */
public final class FilterNesting {

  private static final int MAX_DEPTH = 3;
  private static final int MAX_FILTERS = 50;

  private FilterNesting() {}

  /**
   * Lists the filters that are nested in this one, at any depth. Throws an {@link AuditException}
   * if they break a rule.
   */
  public static List<Map<?, ?>> check(Map<?, ?> filter) {
    List<Map<?, ?>> found = new ArrayList<>();
    addNested(filter, 1, found);
    return found;
  }

  private static void addNested(Map<?, ?> filter, int depth, List<Map<?, ?>> found) {
    for (String field : List.of("anyOf", "noneOf")) {
      // GraphQL lets a single value stand for a list of one.
      Object given = filter.get(field);
      for (Object item : given instanceof List<?> list ? list : Collections.singleton(given)) {
        if (item instanceof Map<?, ?> nested) {
          found.add(nested);
          checkOne(nested, depth, found.size());
          addNested(nested, depth + 1, found);
        }
      }
    }
  }

  private static void checkOne(Map<?, ?> nested, int depth, int number) {
    if (depth > MAX_DEPTH) {
      throw AuditException.badInput(
          "`anyOf` and `noneOf` may nest up to " + MAX_DEPTH + " deep. Flatten the filter.");
    }
    if (number > MAX_FILTERS) {
      throw AuditException.badInput(
          "`anyOf` and `noneOf` may hold up to "
              + MAX_FILTERS
              + " filters in all. A list such as `actorIds` already matches any of its values.");
    }
    if (Boolean.TRUE.equals(nested.get("indexedOnly"))) {
      throw AuditException.badInput(
          "`indexedOnly` cannot be inside `anyOf` or `noneOf`. Put it in the outermost filter.");
    }
  }
}
