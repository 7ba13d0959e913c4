package dev.auditgateway.upstream;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.LongToDoubleFunction;
import reactor.util.retry.Retry;

/** How long to wait before each further attempt at something that keeps failing. */
public final class Backoff {

  private final LongToDoubleFunction millisAfterRetries;
  private final Duration max;
  private final double jitter;

  private Backoff(LongToDoubleFunction millisAfterRetries, Duration max, double jitter) {
    this.millisAfterRetries = millisAfterRetries;
    this.max = max;
    this.jitter = jitter;
  }

  /** Waits {@code first}, then twice that, then four times that, up to {@code max}. */
  public static Backoff exponential(Duration first, Duration max) {
    return new Backoff(retries -> first.toMillis() * Math.pow(2, (double) retries), max, 0);
  }

  /** Waits {@code first}, then twice that, then three times that, up to {@code max}. */
  public static Backoff linear(Duration first, Duration max) {
    return new Backoff(retries -> first.toMillis() * (retries + 1.0), max, 0);
  }

  /** Shortens each wait at random by up to this fraction, so that callers do not retry together. */
  public Backoff withJitter(double fraction) {
    return new Backoff(millisAfterRetries, max, fraction);
  }

  public Duration delay(long retriesSoFar) {
    double millis =
        Math.min(millisAfterRetries.applyAsDouble(retriesSoFar), (double) max.toMillis());
    return Duration.ofMillis(
        (long) (millis * (1 - jitter * ThreadLocalRandom.current().nextDouble())));
  }

  /** The delay, plus any {@code Retry-After} that came with the failure. */
  public Duration delayAfter(Retry.RetrySignal signal) {
    Duration retryAfter =
        signal.failure() instanceof AuditException failure ? failure.retryAfter() : null;
    return delay(signal.totalRetries()).plus(requireNonNullElse(retryAfter, Duration.ZERO));
  }
}
