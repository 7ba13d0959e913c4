package dev.auditgateway.upstream;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.GatewayFullException;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.ThreadLocalRandom;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Tries a failed call again, with jittered back-off, inside the caller's deadline.
 *
 * <p>All callers' retries draw on one allowance, which successes and time refill. Scattered
 * failures never empty it. An outage does at once, and from then on each request costs one call.
 */
@Component
public class RetryPolicy {

  private static final int MOST_RETRIES = 6;
  private static final Duration FIRST_BACK_OFF = Duration.ofMillis(80);

  /** Unless the upstream asked for a wait or fewer calls, no retry starts later than this. */
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  private static final double FULL_ALLOWANCE = 20;
  private static final double REFILL_PER_SUCCESS = 0.5;
  private static final double REFILL_PER_SECOND = 1;

  private final Clock clock;
  private final Counter retries;
  private double allowance = FULL_ALLOWANCE;
  private long refilledAtMillis;

  RetryPolicy(Clock clock, MeterRegistry meters) {
    this.clock = clock;
    this.retries = meters.counter("audit.upstream.retries");
    this.refilledAtMillis = clock.millis();
  }

  public <T> Mono<T> around(Mono<T> attempt, Instant deadline) {
    Instant started = clock.instant();
    return attempt
        .doOnNext(result -> refill(REFILL_PER_SUCCESS))
        .retryWhen(
            Retry.from(failures -> failures.concatMap(signal -> pause(signal, started, deadline))));
  }

  private Mono<Long> pause(Retry.RetrySignal signal, Instant started, Instant deadline) {
    if (!(signal.failure() instanceof AuditException failure)
        || !failure.isTransient()
        || failure instanceof GatewayFullException
        || signal.totalRetries() >= MOST_RETRIES) {
      return Mono.error(signal.failure());
    }
    Duration asked = failure.retryAfter();
    Duration wait = backOff(signal.totalRetries()).plus(requireNonNullElse(asked, Duration.ZERO));
    Instant next = clock.instant().plus(wait);
    // RateLimiter paces the retries of a 429, and one caller's must not spend everyone's allowance.
    boolean paced = failure.code() == ErrorCode.RATE_LIMITED;
    boolean inTime =
        next.isBefore(deadline)
            && (paced || asked != null || next.isBefore(started.plus(PATIENCE)));
    if (!inTime || !(paced || spend())) {
      return Mono.error(failure);
    }
    retries.increment();
    return Mono.delay(wait);
  }

  private static Duration backOff(long retriesSoFar) {
    long longest = FIRST_BACK_OFF.toMillis() << retriesSoFar;
    return Duration.ofMillis(ThreadLocalRandom.current().nextLong(longest / 4, longest));
  }

  private synchronized void refill(double amount) {
    allowance = Math.min(FULL_ALLOWANCE, allowance + amount);
  }

  private synchronized boolean spend() {
    long now = clock.millis();
    refill(Math.max(0, now - refilledAtMillis) * REFILL_PER_SECOND / 1000);
    refilledAtMillis = now;
    if (allowance < 1) {
      return false;
    }
    allowance--;
    return true;
  }
}
