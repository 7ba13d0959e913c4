package dev.auditgateway.index;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.upstream.Backoff;
import dev.auditgateway.upstream.ContinuationRefusedException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.retry.Retry;

/** Fetches the index's pages, and waits out outages until it is stopped. */
final class RetryingPageSource {

  private static final Backoff BACKOFF =
      Backoff.exponential(Duration.ofMillis(100), Duration.ofMillis(6400)).withJitter(0.5);

  /** Fewer failures in a row than this are not reported as an outage. */
  private static final int FAILURES_TO_REPORT = 3;

  private final PageSource platform;
  private final IndexErrors errors;
  private final Sinks.Empty<UpstreamPage> stopped = Sinks.empty();

  RetryingPageSource(PageSource platform, IndexErrors errors) {
    this.platform = platform;
    this.errors = errors;
  }

  PageSource source() {
    // Even an unusable answer is worth a retry, since failing undoes a fill's uncommitted work.
    Retry retry =
        Retry.indefinitely()
            .filter(
                failure ->
                    failure instanceof AuditException
                        && !(failure instanceof ContinuationRefusedException))
            .doBeforeRetryAsync(this::waitOrGiveUp);
    return platform.withFetcher(
        query -> Mono.firstWithSignal(stopped.asMono(), platform.fetch(query).retryWhen(retry)));
  }

  /** The call itself waits for any {@code Retry-After}. */
  private Mono<Void> waitOrGiveUp(Retry.RetrySignal signal) {
    if (signal.totalRetries() + 1 >= FAILURES_TO_REPORT) {
      if (!AuditException.isTransient(signal.failure())) {
        return Mono.error(signal.failure());
      }
      errors.reportUpdateFailure(signal.failure());
    }
    return Mono.delay(BACKOFF.delay(signal.totalRetries())).then();
  }

  /** Makes every call fail from now on, which ends a fill without interrupting its thread. */
  void stop() {
    stopped.tryEmitError(new CancellationException());
  }
}
