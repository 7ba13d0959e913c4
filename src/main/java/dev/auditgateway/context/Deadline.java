package dev.auditgateway.context;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * When a read stops waiting. All of a query's calls share one deadline. An export or a subscription
 * has no end, so each of its calls gets the whole timeout.
 */
public final class Deadline {

  private final Duration timeout;
  private final Clock clock;
  private final @Nullable Instant fixed;

  private Deadline(Duration timeout, Clock clock, @Nullable Instant fixed) {
    this.timeout = timeout;
    this.clock = clock;
    this.fixed = fixed;
  }

  static Deadline perCall(Duration timeout, Clock clock) {
    return new Deadline(timeout, clock, null);
  }

  Deadline startingNow() {
    return new Deadline(timeout, clock, instant());
  }

  /** When a call that starts now must have ended. */
  public Instant instant() {
    return fixed != null ? fixed : clock.instant().plus(timeout);
  }

  public Duration timeLeft() {
    return fixed != null ? Duration.between(clock.instant(), fixed) : timeout;
  }

  /**
   * Cancels the work at the deadline, and fails with {@code TIMEOUT}.
   *
   * @param activity completes "The deadline passed while ..."
   */
  public <T> Mono<T> enforce(String activity, Supplier<Mono<T>> work) {
    Mono<T> timedOut =
        Mono.error(
            () ->
                new AuditException(
                    ErrorCode.TIMEOUT,
                    "The deadline (audit.limits.timeout) passed while " + activity + ".",
                    "Try again, or ask for less.",
                    null));
    return Mono.defer(
        () -> {
          Duration left = timeLeft();
          return left.isNegative() ? timedOut : work.get().timeout(left, timedOut);
        });
  }
}
