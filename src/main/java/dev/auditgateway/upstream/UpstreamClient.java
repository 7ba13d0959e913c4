package dev.auditgateway.upstream;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import java.time.Instant;
import java.util.function.Function;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The way in to the REST API. {@link #call} lists the layers that every call passes through. */
@Component
public class UpstreamClient {

  private final PageCache cache;
  private final RetryPolicy retries;
  private final RateLimiter rate;
  private final ConcurrencyLimiter concurrency;
  private final ServiceTokenProvider serviceToken;
  private final HedgingPolicy hedging;
  private final AuditEventsEndpoint endpoint;

  /** Why a call is made, which decides how it waits for its turn and whether it is retried. */
  private enum Purpose {
    READ,
    INDEX,
    PROBE
  }

  UpstreamClient(
      PageCache cache,
      RetryPolicy retries,
      RateLimiter rate,
      ConcurrencyLimiter concurrency,
      ServiceTokenProvider serviceToken,
      HedgingPolicy hedging,
      AuditEventsEndpoint endpoint) {
    this.cache = cache;
    this.retries = retries;
    this.rate = rate;
    this.concurrency = concurrency;
    this.serviceToken = serviceToken;
    this.hedging = hedging;
    this.endpoint = endpoint;
  }

  /**
   * Fetches a page, or fails with an {@link AuditException} by the context's deadline. Cancelling
   * cancels the HTTP call, unless someone else is waiting for the same page.
   */
  public Mono<UpstreamPage> fetch(UpstreamQuery query, Freshness freshness, ReadContext context) {
    return call(Purpose.READ, query, freshness, context);
  }

  /**
   * Fetches a page with no queueing and no retry, to learn quickly whether the platform answers.
   */
  public Mono<UpstreamPage> fetchOnce(UpstreamQuery query, ReadContext context) {
    return call(Purpose.PROBE, query, Freshness.FRESH, context);
  }

  /**
   * Fetches a page whose events keep their JSON, for the index to store. The call starts only when
   * no caller's call is waiting, and is not retried.
   */
  public Mono<UpstreamPage> fetchForIndex(UpstreamQuery query, ReadContext context) {
    return call(Purpose.INDEX, query, Freshness.FRESH, context);
  }

  /** Connects, through any proxy and TLS, but sends no request. So it needs no credential. */
  public Mono<Void> connect() {
    return endpoint.connect();
  }

  /**
   * Builds a call from the socket outwards. Each step wraps the steps above it, so a request passes
   * through them from the bottom up, and its response from the top down.
   */
  private Mono<UpstreamPage> call(
      Purpose purpose, UpstreamQuery query, Freshness freshness, ReadContext context) {
    Caller caller = context.caller();
    Credential credential = caller.credential();
    boolean keepsJson = purpose == Purpose.INDEX;

    // Send one HTTP request, learn the platform's rate limit from it, and hedge it if it stalls.
    Function<String, Mono<UpstreamPage>> send =
        token ->
            endpoint
                .query(query, token, context.trace(), keepsJson)
                .transform(request -> rate.observe(credential, request))
                .transform(hedging::around);

    // Choose the token. An offline gateway stops before this, so that it asks for no OAuth token.
    Mono<UpstreamPage> attempt = endpoint.ifOnline(() -> withToken(credential, send));

    // Wait for a slot and for a turn. A read is also retried, and may be answered by the cache.
    Supplier<Mono<UpstreamPage>> scheduled =
        () -> {
          Instant deadline = context.deadline().instant();
          return switch (purpose) {
            case READ ->
                attempt
                    .transform(call -> concurrency.admit(caller.name(), call))
                    .transform(call -> rate.atNextTurn(credential, deadline, call))
                    .transform(call -> retries.around(call, deadline))
                    .transform(call -> cache.get(credential, query, freshness, call));
            case INDEX ->
                attempt
                    .transform(call -> concurrency.admit(/* caller= */ null, call))
                    .transform(call -> rate.atSpareTurn(credential, call));
            case PROBE -> attempt;
          };
        };

    // Give up at the deadline.
    return context.deadline().enforce("waiting for the audit API", scheduled);
  }

  private <T> Mono<T> withToken(Credential credential, Function<String, Mono<T>> send) {
    if (credential instanceof Credential.Forwarded forwarded) {
      return send.apply(forwarded.token());
    }
    if (credential instanceof Credential.Service) {
      return serviceToken.use(send);
    }
    throw new IllegalArgumentException("A caller with no credential must not get this far");
  }
}
