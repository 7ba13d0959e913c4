package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.PageQuery;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.upstream.traffic.ConcurrencyLimiter;
import dev.auditgateway.upstream.traffic.RetryPolicy;
import java.time.Clock;
import java.time.Duration;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * The way in to the REST API: the cache, then retries, then a place among the calls in flight, then
 * HTTP.
 */
@Component
public class UpstreamClient {

  private final PageCache cache;
  private final RetryPolicy retries;
  private final ConcurrencyLimiter limiter;
  private final AuditEventsEndpoint api;
  private final Clock clock;

  UpstreamClient(
      PageCache cache,
      RetryPolicy retries,
      ConcurrencyLimiter limiter,
      AuditEventsEndpoint api,
      Clock clock) {
    this.cache = cache;
    this.retries = retries;
    this.limiter = limiter;
    this.api = api;
    this.clock = clock;
  }

  /**
   * Fetches a page, or fails with an {@link AuditException} by the context's deadline. Cancelling
   * cancels the HTTP call, unless someone else is waiting for the same page.
   */
  public Mono<UpstreamPage> fetch(PageQuery query, CallContext context) {
    return Mono.defer(
        () -> {
          Duration left = Duration.between(clock.instant(), context.deadline());
          if (left.isNegative()) {
            return timedOut();
          }
          Caller caller = context.caller();
          Mono<UpstreamPage> attempt = limiter.admit(caller.name(), api.query(query, context));
          return cache
              .get(caller.credential(), query, retries.around(attempt, context.deadline()))
              .timeout(left, timedOut());
        });
  }

  private static Mono<UpstreamPage> timedOut() {
    return Mono.error(
        () ->
            new AuditException(
                ErrorCode.TIMEOUT,
                "The deadline (audit.limits.timeout) passed while waiting for the audit API. Try again, or ask for less."));
  }
}
