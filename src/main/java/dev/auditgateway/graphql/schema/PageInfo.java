package dev.auditgateway.graphql.schema;

import dev.auditgateway.query.EntityCursor;
import dev.auditgateway.query.EntityPage;
import org.jspecify.annotations.Nullable;

/** Where a page of events or entities lies in its list. */
record PageInfo(
    boolean hasNextPage,
    boolean hasPreviousPage,
    @Nullable String startCursor,
    @Nullable String endCursor) {
  static PageInfo of(EntityPage page) {
    EntityCursor start = page.start();
    EntityCursor end = page.end();
    return new PageInfo(
        page.hasNext(),
        page.hasPrevious(),
        start == null ? null : start.encode(),
        end == null ? null : end.encode());
  }
}
