package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.ErrorCode;
import java.time.Clock;
import java.time.Duration;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The way in to the REST API: the cache, then retries, then a turn at the gate, then HTTP. */
@Component
public class Upstream {

  private final PageCache cache;
  private final Retries retries;
  private final CallGate gate;
  private final AuditApi api;
  private final Clock clock;

  Upstream(PageCache cache, Retries retries, CallGate gate, AuditApi api, Clock clock) {
    this.cache = cache;
    this.retries = retries;
    this.gate = gate;
    this.api = api;
    this.clock = clock;
  }

  /**
   * Fetches a page, or fails with an {@link AuditException} by the requester's deadline. Cancelling
   * cancels the HTTP call, unless someone else is waiting for the same page.
   */
  public Mono<UpstreamPage> fetch(PageQuery query, Requester requester) {
    return Mono.defer(
        () -> {
          Duration left = Duration.between(clock.instant(), requester.deadline());
          if (left.isNegative()) {
            return timedOut();
          }
          Caller caller = requester.caller();
          Mono<UpstreamPage> attempt = gate.admit(caller.name(), api.query(query, requester));
          return cache
              .get(caller.credential(), query, retries.around(attempt, requester.deadline()))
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
