package dev.auditgateway.index.source;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.index.IndexErrors;
import dev.auditgateway.index.Probe;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.upstream.Backoff;
import dev.auditgateway.upstream.ContinuationRefusedException;
import dev.auditgateway.upstream.PlatformClock;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Predicate;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.util.retry.Retry;

/**
 * The index's ways to read the platform, which differ in how long they keep trying. Every call
 * passes through {@link MinimumFallback}, {@link EndConfirmation} and its retries, in that order,
 * and every event has its JSON.
 */
public final class IndexSources {
  private static final Backoff BACKOFF =
      Backoff.exponential(Duration.ofMillis(100), Duration.ofMillis(6400)).withJitter(0.5);

  /** Even an unusable answer is worth retrying, since failing undoes a fill's uncommitted work. */
  private static final int QUICK_ATTEMPTS = 3;

  private final PageSource platform;
  private final PlatformClock platformClock;
  private final IndexErrors errors;
  private final Ticker ticker;
  private final Scheduler timers;
  private final Sinks.Empty<UpstreamPage> stopped = Sinks.empty();
  private final AtomicLong listedSecond = new AtomicLong(TimeRange.EARLIEST);
  private volatile boolean waitsOutOutages = true;

  public IndexSources(
      PageSource platform,
      PlatformClock platformClock,
      IndexErrors errors,
      Ticker ticker,
      Scheduler timers) {
    this.ticker = ticker;
    this.timers = timers;
    this.platform = platform;
    this.platformClock = platformClock;
    this.errors = errors;
  }

  /** A source that gives up within a second or so, for when a caller or start-up is waiting. */
  PageSource quick() {
    return confirmed(query -> retried(platform.fetch(query), failure -> false));
  }

  /** A source that waits out outages, unless {@link #setWaitsOutOutages} has turned that off. */
  public PageSource forSyncing() {
    Predicate<Throwable> isOutage =
        failure -> waitsOutOutages && AuditException.isTransient(failure);
    return confirmed(query -> retried(platform.fetch(query), isOutage));
  }

  /** While this is false, a sync that meets an outage fails, and so gives up the write lock. */
  public void setWaitsOutOutages(boolean waits) {
    waitsOutOutages = waits;
  }

  /**
   * A source that waits out outages, but gives up on a query that fails while the platform answers
   * others.
   */
  public PageSource forComparing(double callsPerSecond) {
    PageSource paced = paced(callsPerSecond);
    Predicate<Throwable> isRateLimit =
        failure ->
            failure instanceof AuditException known && known.code() == ErrorCode.RATE_LIMITED;
    Mono<UpstreamPage> untilItAnswers =
        Mono.defer(
            () -> retried(paced.fetch(Probe.at(platformClock.now())), AuditException::isTransient));
    return confirmed(
        query -> {
          Mono<UpstreamPage> attempts = retried(paced.fetch(query), isRateLimit);
          return attempts.onErrorResume(
              AuditException::isTransient, failure -> untilItAnswers.then(attempts));
        });
  }

  /** Spaces the calls out. The caller must make one call at a time. */
  private PageSource paced(double callsPerSecond) {
    long gapNanos = (long) (Duration.ofSeconds(1).toNanos() / callsPerSecond);
    AtomicLong lastTurn = new AtomicLong(ticker.read() - gapNanos);
    Mono<?> turn =
        Mono.defer(
            () -> {
              long now = ticker.read();
              long wait = Math.max(0, lastTurn.get() + gapNanos - now);
              lastTurn.set(now + wait);
              return wait == 0 ? Mono.empty() : Mono.delay(Duration.ofNanos(wait), timers);
            });
    return platform.withFetcher(query -> turn.then(platform.fetch(query)));
  }

  private PageSource confirmed(Function<UpstreamQuery, Mono<UpstreamPage>> call) {
    PageSource stoppable =
        platform.withFetcher(query -> Mono.firstWithSignal(stopped.asMono(), call.apply(query)));
    PageSource confirmed =
        platform.withFetcher(new EndConfirmation(stoppable, listedSecond)::fetch);
    return platform.withFetcher(new MinimumFallback(confirmed)::fetch);
  }

  /** After the quick attempts, only an outage is retried, and it is reported. */
  private Mono<UpstreamPage> retried(Mono<UpstreamPage> call, Predicate<Throwable> isOutage) {
    return call.retryWhen(
        Retry.indefinitely()
            .filter(
                failure ->
                    failure instanceof AuditException
                        && !(failure instanceof ContinuationRefusedException))
            .doBeforeRetryAsync(signal -> waitOrGiveUp(signal, isOutage)));
  }

  /** This ignores {@code Retry-After}, because the next call waits for that by itself. */
  private Mono<Void> waitOrGiveUp(Retry.RetrySignal signal, Predicate<Throwable> isOutage) {
    if (signal.totalRetries() + 1 >= QUICK_ATTEMPTS) {
      if (!isOutage.test(signal.failure())) {
        return Mono.error(signal.failure());
      }
      errors.reportUpdateFailure(signal.failure());
    }
    return Mono.delay(BACKOFF.delay(signal.totalRetries()), timers).then();
  }

  /** Makes every call fail from now on, which ends a fill without interrupting its thread. */
  public void stop() {
    stopped.tryEmitError(new CancellationException());
  }
}
