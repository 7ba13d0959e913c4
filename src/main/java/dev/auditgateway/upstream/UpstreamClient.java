package dev.auditgateway.upstream;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import java.time.Instant;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * The way in to the REST API. A call passes through {@link PageCache}, {@link RetryPolicy}, {@link
 * RateLimiter} and {@link ConcurrencyLimiter}, in that order, to {@link AuditEventsEndpoint}.
 */
@Component
public class UpstreamClient {
  private static final String WAITING = "waiting for the audit API";

  private final PageCache cache;
  private final RetryPolicy retries;
  private final RateLimiter rate;
  private final ConcurrencyLimiter concurrency;
  private final AuditEventsEndpoint endpoint;

  UpstreamClient(
      PageCache cache,
      RetryPolicy retries,
      RateLimiter rate,
      ConcurrencyLimiter concurrency,
      AuditEventsEndpoint endpoint) {
    this.cache = cache;
    this.retries = retries;
    this.rate = rate;
    this.concurrency = concurrency;
    this.endpoint = endpoint;
  }

  /**
   * Fetches a page, or fails with an {@link AuditException} by the context's deadline. Cancelling
   * cancels the HTTP call, unless someone else is waiting for the same page.
   */
  public Mono<UpstreamPage> fetch(UpstreamQuery query, Freshness freshness, ReadContext context) {
    Credential credential = context.caller().credential();
    return context
        .deadline()
        .enforce(WAITING, () -> cache.get(credential, query, freshness, call(query, context)));
  }

  private Mono<UpstreamPage> call(UpstreamQuery query, ReadContext context) {
    Caller caller = context.caller();
    Instant deadline = context.deadline().instant();
    Mono<UpstreamPage> attempt =
        concurrency.admit(caller.name(), endpoint.query(query, context, /* keepsJson= */ false));
    return retries.around(rate.atNextTurn(caller.credential(), deadline, attempt), deadline);
  }

  /** One attempt with no retry, to find out quickly whether the platform answers. */
  public Mono<UpstreamPage> fetchOnce(UpstreamQuery query, ReadContext context) {
    return context
        .deadline()
        .enforce(WAITING, () -> endpoint.query(query, context, /* keepsJson= */ false));
  }

  /** One attempt, which starts only when no caller's call is waiting. Events keep their JSON. */
  public Mono<UpstreamPage> fetchForIndex(UpstreamQuery query, ReadContext context) {
    Mono<UpstreamPage> attempt =
        concurrency.admit(
            /* caller= */ null, endpoint.query(query, context, /* keepsJson= */ true));
    return context
        .deadline()
        .enforce(WAITING, () -> rate.atSpareTurn(context.caller().credential(), attempt));
  }

  /** Connects, through any proxy and TLS, but sends no request. So it needs no credential. */
  public Mono<Void> connect() {
    return endpoint.connect();
  }
}
