package dev.auditgateway.cli;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.observability.OperationTrace;
import dev.auditgateway.upstream.CallContext;
import dev.auditgateway.upstream.Freshness;
import dev.auditgateway.upstream.UpstreamClient;
import java.time.Clock;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The check's calls to the platform, one at a time, and how many it has left. */
final class CheckCalls {

  static final int MOST = 50;

  /** Kept back for the retries of the last call. */
  private static final int RESERVE = 6;

  private final UpstreamClient upstream;
  private final Duration timeout;
  private final Clock clock;
  private final OperationTrace trace = OperationTrace.none();

  CheckCalls(UpstreamClient upstream, Duration timeout, Clock clock) {
    this.upstream = upstream;
    this.timeout = timeout;
    this.clock = clock;
  }

  /** Waits for a page, or throws an {@link AuditException}. */
  UpstreamPage fetch(TimeRange range, int limit, @Nullable String continuation) {
    CallContext context = new CallContext(FirstContact.SELF, clock.instant().plus(timeout), trace);
    return requireNonNull(
        upstream
            .fetch(new UpstreamQuery(range, limit, continuation), Freshness.FRESH, context)
            .block());
  }

  long made() {
    return trace.calls();
  }

  int left() {
    return (int) (MOST - RESERVE - made());
  }
}
