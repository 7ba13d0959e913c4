package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import java.time.Clock;
import java.time.Duration;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * The way in to the REST API: the cache, then retries, then the credential's pace, then a place
 * among the calls in flight, then HTTP.
 */
@Component
public class UpstreamClient {
  private final PageCache cache;
  private final RetryPolicy retries;
  private final RateLimiter rate;
  private final ConcurrencyLimiter concurrency;
  private final AuditEventsEndpoint endpoint;
  private final Clock clock;

  UpstreamClient(
      PageCache cache,
      RetryPolicy retries,
      RateLimiter rate,
      ConcurrencyLimiter concurrency,
      AuditEventsEndpoint endpoint,
      Clock clock) {
    this.cache = cache;
    this.retries = retries;
    this.rate = rate;
    this.concurrency = concurrency;
    this.endpoint = endpoint;
    this.clock = clock;
  }

  /**
   * Fetches a page, or fails with an {@link AuditException} by the context's deadline. Cancelling
   * cancels the HTTP call, unless someone else is waiting for the same page.
   */
  public Mono<UpstreamPage> fetch(UpstreamQuery query, Freshness freshness, CallContext context) {
    return byDeadline(
        context,
        () -> cache.get(context.caller().credential(), query, freshness, call(query, context)));
  }

  /** One attempt with no retry, for finding out quickly whether the platform answers. */
  public Mono<UpstreamPage> fetchOnce(UpstreamQuery query, CallContext context) {
    return byDeadline(context, () -> endpoint.query(query, context));
  }

  /** One attempt, which starts only when no other caller's call is waiting. */
  public Mono<UpstreamPage> fetchInBackground(UpstreamQuery query, CallContext context) {
    return byDeadline(
        context,
        () ->
            rate.atSpareTurn(
                context.caller().credential(),
                concurrency.admitInBackground(endpoint.query(query, context))));
  }

  /** Connects, through any proxy and TLS, but sends no request. So it needs no credential. */
  public Mono<Void> connect() {
    return endpoint.connect();
  }

  private Mono<UpstreamPage> call(UpstreamQuery query, CallContext context) {
    Caller caller = context.caller();
    Mono<UpstreamPage> attempt = concurrency.admit(caller.name(), endpoint.query(query, context));
    return retries.around(
        rate.atNextTurn(caller.credential(), context.deadline(), attempt), context.deadline());
  }

  private Mono<UpstreamPage> byDeadline(CallContext context, Supplier<Mono<UpstreamPage>> fetch) {
    return Mono.defer(
        () -> {
          Duration left = Duration.between(clock.instant(), context.deadline());
          return left.isNegative() ? timedOut() : fetch.get().timeout(left, timedOut());
        });
  }

  private static Mono<UpstreamPage> timedOut() {
    return Mono.error(
        () ->
            new AuditException(
                ErrorCode.TIMEOUT,
                "The deadline (audit.limits.timeout) passed while waiting for the audit API.",
                "Try again, or ask for less.",
                null));
  }
}
