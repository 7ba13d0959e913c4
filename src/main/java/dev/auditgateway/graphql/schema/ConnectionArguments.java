package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.graphql.limits.PageSize;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.trail.query.Cursor;
import dev.auditgateway.trail.query.EventFilter;
import dev.auditgateway.trail.query.FilterInput;
import dev.auditgateway.trail.query.PageRequest;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** The arguments of an {@code auditEvents} field, and which walk they call for. */
record ConnectionArguments(
    @Nullable FilterInput filter,
    @Nullable EventOrder order,
    @Nullable Integer first,
    @Nullable String after,
    @Nullable Integer last,
    @Nullable String before,
    @Nullable Boolean settledOnly) {

  enum EventOrder {
    OLDEST_FIRST,
    NEWEST_FIRST
  }

  /** Whether the page is counted from its end, and so is found in reverse. */
  boolean isReversed() {
    return last != null
        || (first == null && !StringUtils.hasText(after) && StringUtils.hasText(before));
  }

  PageRequest toRequest(EventFilter events) {
    if (first != null && last != null) {
      throw AuditException.badInput("Pass `first` or `last`, not both.");
    }
    int size =
        PageSize.check(
            requireNonNullElse(first, requireNonNullElse(last, PageSize.DEFAULT)),
            first != null ? "first" : "last");
    Cursor afterCursor = Cursor.decodeIfGiven(after, "after");
    Cursor beforeCursor = Cursor.decodeIfGiven(before, "before");
    boolean newestFirst = order == EventOrder.NEWEST_FIRST;
    boolean backward = newestFirst != isReversed();
    boolean settled = requireNonNullElse(settledOnly, false);
    if (settled && backward) {
      throw AuditException.badInput(
          "`settledOnly` works only going forward in time. Use it with `OLDEST_FIRST`, `first` and `after`.");
    }
    return isReversed()
        ? new PageRequest(events, backward, size, beforeCursor, afterCursor, settled)
        : new PageRequest(events, backward, size, afterCursor, beforeCursor, settled);
  }
}
