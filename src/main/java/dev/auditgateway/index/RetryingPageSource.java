package dev.auditgateway.index;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.upstream.ContinuationRefusedException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ThreadLocalRandom;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.retry.Retry;

/** The platform for the index, which waits out outages until it is stopped. */
final class RetryingPageSource {
  private static final Duration FIRST_BACK_OFF = Duration.ofMillis(100);
  private static final int MOST_DOUBLINGS = 6;

  /** Fewer failures in a row than these are no outage. */
  private static final int FAILURES_TO_REPORT = 3;

  private final PageSource platform;
  private final IndexErrors errors;
  private final Sinks.Empty<UpstreamPage> stopped = Sinks.empty();

  RetryingPageSource(PageSource platform, IndexErrors errors) {
    this.platform = platform;
    this.errors = errors;
  }

  PageSource source() {
    Retry untilItIsBack = Retry.from(failures -> failures.concatMap(this::pause));
    return platform.withPages(
        query ->
            Mono.firstWithSignal(
                stopped.asMono(), platform.pages().apply(query).retryWhen(untilItIsBack)));
  }

  /** A {@code Retry-After} is kept to by the call itself. */
  private Mono<Long> pause(Retry.RetrySignal signal) {
    boolean isPersistent = signal.totalRetries() + 1 >= FAILURES_TO_REPORT;
    // Even a senseless answer is worth another try, since failing undoes a fill's latest work.
    if (!(signal.failure() instanceof AuditException failure)
        || failure instanceof ContinuationRefusedException
        || (isPersistent && !failure.isTransient())) {
      return Mono.error(signal.failure());
    }
    if (isPersistent) {
      errors.reportUpdateFailure(failure);
    }
    long longest = FIRST_BACK_OFF.toMillis() << Math.min(signal.totalRetries(), MOST_DOUBLINGS);
    return Mono.delay(
        Duration.ofMillis(ThreadLocalRandom.current().nextLong(longest / 2, longest)));
  }

  /** Every call fails from now on, which ends a fill without interrupting its thread. */
  void stop() {
    stopped.tryEmitError(new CancellationException());
  }
}
