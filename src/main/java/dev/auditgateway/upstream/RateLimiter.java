package dev.auditgateway.upstream;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.GatewayFullException;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.observability.AnomalyReporter;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Consumer;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Paces each credential's calls, but only after the platform has refused that credential. */
@Component
class RateLimiter {
  private static final int MAX_CREDENTIALS = 10_000;

  /** Longer than the longest {@code Retry-After} that is obeyed. */
  private static final Duration IDLE_EXPIRY = Duration.ofMinutes(61);

  private final Cache<Object, CallPacer> pacers =
      Caffeine.newBuilder().maximumSize(MAX_CREDENTIALS).expireAfterAccess(IDLE_EXPIRY).build();
  private final AnomalyReporter anomalies;
  private final Clock clock;

  RateLimiter(AnomalyReporter anomalies, Clock clock) {
    this.anomalies = anomalies;
    this.clock = clock;
  }

  /** Starts the work at the credential's next turn, or fails now if that is too late. */
  <T> Mono<T> atNextTurn(Object credential, Instant deadline, Mono<T> work) {
    return Mono.defer(
        () -> {
          CallPacer pacer = pacers.getIfPresent(credential);
          if (pacer == null) {
            return work;
          }
          Duration wait = pacer.reserveTurn(clock.millis(), deadline.toEpochMilli());
          return wait.isZero()
              ? work
              : Mono.delay(wait)
                  .flatMap(
                      turn ->
                          pacer.isBlocked(clock.millis())
                              ? atNextTurn(credential, deadline, work)
                              : work);
        });
  }

  /** Starts background work at a turn that no caller has reserved, however long the wait. */
  <T> Mono<T> atSpareTurn(Object credential, Mono<T> work) {
    Mono<Duration> untilNextTry =
        Mono.fromSupplier(
            () -> {
              CallPacer pacer = pacers.getIfPresent(credential);
              return pacer == null ? Duration.ZERO : pacer.takeSpareTurn(clock.millis());
            });
    return untilNextTry
        .flatMap(wait -> wait.isZero() ? Mono.just(true) : Mono.delay(wait).thenReturn(false))
        .repeat()
        .any(isOurs -> isOurs)
        .then(work);
  }

  /**
   * Adjusts the credential's pace by the call's outcome. If the platform asked for a pause while
   * the call was queueing, the call fails without being sent.
   */
  <T> Mono<T> observe(Object credential, Mono<T> call) {
    return Mono.defer(
        () -> {
          ifLimited(credential, pacer -> pacer.checkNotPaused(clock.millis()));
          return call.doOnNext(result -> ifLimited(credential, CallPacer::speedUp))
              .doOnError(AuditException.class, failure -> learn(credential, failure));
        });
  }

  private void ifLimited(Object credential, Consumer<CallPacer> action) {
    CallPacer pacer = pacers.getIfPresent(credential);
    if (pacer != null) {
      action.accept(pacer);
    }
  }

  private void learn(Object credential, AuditException failure) {
    Duration pause = failure.retryAfter();
    boolean isTooFast = failure.code() == ErrorCode.RATE_LIMITED;
    if (failure instanceof GatewayFullException || (pause == null && !isTooFast)) {
      return;
    }
    CallPacer pacer = pacers.get(credential, first -> new CallPacer());
    if (isTooFast) {
      pacer.slowDown(clock.millis());
    }
    if (pause != null) {
      pacer.pause(clock.millis() + pause.toMillis(), failure.code());
    }
    anomalies.report(
        Anomaly.RATE_LIMITED,
        "The platform asked for fewer calls, so the gateway has slowed down for that credential. To call less, raise audit.live.poll-interval or audit.cache.ttl.");
  }
}
