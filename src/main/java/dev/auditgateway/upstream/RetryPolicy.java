package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.GatewayFullException;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Retries a failed call with jittered back-off, within the caller's deadline.
 *
 * <p>All callers share one retry budget, a token bucket that successes and time refill. Scattered
 * failures never empty it. An outage empties it at once, and each request then costs one call.
 */
@Component
class RetryPolicy {

  private static final int MAX_RETRIES = 6;
  private static final Backoff BACKOFF =
      Backoff.exponential(Duration.ofMillis(80), Duration.ofMillis(2560)).withJitter(0.75);

  /** No retry starts later than this, unless the upstream asked for a pause or for fewer calls. */
  private static final Duration RETRY_WINDOW = Duration.ofSeconds(5);

  private static final double FULL_BUDGET = 20;
  private static final double REFILL_PER_SUCCESS = 0.5;
  private static final double REFILL_PER_SECOND = 1;

  private final Clock clock;
  private final Counter retries;
  private double budget = FULL_BUDGET;
  private long refilledAtMillis;

  RetryPolicy(Clock clock, MeterRegistry meters) {
    this.clock = clock;
    this.retries = meters.counter("audit.upstream.retries");
    this.refilledAtMillis = clock.millis();
  }

  <T> Mono<T> around(Mono<T> attempt, Instant deadline) {
    Instant started = clock.instant();
    return attempt
        .doOnNext(result -> refill(REFILL_PER_SUCCESS))
        .retryWhen(
            Retry.max(MAX_RETRIES)
                .filter(
                    failure ->
                        AuditException.isTransient(failure)
                            && !(failure instanceof GatewayFullException))
                .doBeforeRetryAsync(signal -> waitOrGiveUp(signal, started, deadline))
                .onRetryExhaustedThrow((spec, signal) -> signal.failure()));
  }

  private Mono<Void> waitOrGiveUp(Retry.RetrySignal signal, Instant started, Instant deadline) {
    AuditException failure = (AuditException) signal.failure();
    Duration wait = BACKOFF.delayAfter(signal);
    Instant next = clock.instant().plus(wait);
    // A retry after a 429 spends none of the shared budget. RateLimiter already paces it, and one
    // caller's rate limit must not cost others their retries.
    boolean isPaced = failure.code() == ErrorCode.RATE_LIMITED;
    boolean isInTime =
        next.isBefore(deadline)
            && (isPaced
                || failure.retryAfter() != null
                || next.isBefore(started.plus(RETRY_WINDOW)));
    if (!isInTime || !(isPaced || trySpend())) {
      return Mono.error(failure);
    }
    retries.increment();
    return Mono.delay(wait).then();
  }

  private synchronized void refill(double amount) {
    budget = Math.min(FULL_BUDGET, budget + amount);
  }

  private synchronized boolean trySpend() {
    long now = clock.millis();
    refill(Math.max(0, now - refilledAtMillis) * REFILL_PER_SECOND / 1000);
    refilledAtMillis = now;
    if (budget < 1) {
      return false;
    }
    budget--;
    return true;
  }
}
