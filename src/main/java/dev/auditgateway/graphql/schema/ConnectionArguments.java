package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.graphql.execution.PageSize;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.FilterInput;
import graphql.schema.DataFetchingEnvironment;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** The arguments of an {@code auditEvents} field, and which walk they call for. */
record ConnectionArguments(
    FilterInput filter,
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

  /** Binds the arguments by hand, because Spring's binder reflects on every request. */
  static ConnectionArguments of(DataFetchingEnvironment field) {

    String order = field.getArgument("order");
    return new ConnectionArguments(
        FilterInput.of(field.getArgument("filter")),
        order == null ? null : EventOrder.valueOf(order),
        field.getArgument("first"),
        field.getArgument("after"),
        field.getArgument("last"),
        field.getArgument("before"),
        field.getArgument("settledOnly"));
  }

  /** Whether the page is counted from its end, and so is found in reverse. */
  boolean isReversed() {
    return last != null
        || (first == null && !StringUtils.hasText(after) && StringUtils.hasText(before));
  }

  EventPageRequest toRequest(EventFilter events) {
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
        ? new EventPageRequest(events, backward, size, beforeCursor, afterCursor, settled)
        : new EventPageRequest(events, backward, size, afterCursor, beforeCursor, settled);
  }
}
