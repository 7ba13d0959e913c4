package dev.auditgateway.cli;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.upstream.Freshness;
import dev.auditgateway.upstream.UpstreamClient;
import org.jspecify.annotations.Nullable;

/** Makes the check's calls to the platform, one at a time, and limits their number. */
record CheckCalls(UpstreamClient upstream, ReadContext context) {

  static final int MAX_CALLS = 50;

  private static final int RESERVED_FOR_RETRIES = 6;

  /** Waits for a page, or throws an {@link AuditException}. */
  UpstreamPage fetch(TimeRange range, int limit, @Nullable String continuation) {

    return requireNonNull(
        upstream
            .fetch(new UpstreamQuery(range, limit, continuation), Freshness.FRESH, context)
            .block());
  }

  long made() {
    return context.trace().calls();
  }

  int left() {
    return (int) (MAX_CALLS - RESERVED_FOR_RETRIES - made());
  }
}
