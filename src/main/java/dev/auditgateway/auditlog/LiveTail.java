package dev.auditgateway.auditlog;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.observability.OperationTrace;
import dev.auditgateway.platform.LiveProperties;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.platform.PageSources;
import dev.auditgateway.platform.TailPoller;
import dev.auditgateway.platform.TailUpdate;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.LiveEvent;
import dev.auditgateway.upstream.Backoff;
import dev.auditgateway.upstream.PlatformClock;
import dev.auditgateway.upstream.ReadLimits;
import dev.auditgateway.upstream.SingleFlight;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Follows the log. One {@link TailPoller} per credential finds the new events, and each
 * subscriber's {@link SubscriptionReader} picks out what is new to it.
 */
@Component
public class LiveTail {
  private static final Duration LONGEST_BACK_OFF = Duration.ofSeconds(10);

  private final PageSources sources;
  private final LogRouter router;
  private final Duration timeout;
  private final Duration pollInterval;
  private final HeapBudget heap;
  private final PlatformClock platformClock;
  private final Clock clock;
  private final SingleFlight<Credential, TailUpdate> pollers = new SingleFlight<>();

  LiveTail(
      PageSources sources,
      LogRouter router,
      ReadLimits limits,
      LiveProperties properties,
      HeapBudget heap,
      PlatformClock platformClock,
      Clock clock) {
    this.sources = sources;
    this.router = router;
    this.timeout = limits.timeout();
    this.pollInterval = properties.pollInterval();
    this.heap = heap;
    this.platformClock = platformClock;
    this.clock = clock;
  }

  /** One subscriber's events, from the cursor, else from the filter's minimum, else from now. */
  public Flux<LiveEvent> follow(
      Caller caller,
      EventFilter filter,
      boolean hasMinimum,
      @Nullable Cursor after,
      OperationTrace trace) {
    Instant subscribedAt = clock.instant();
    // A slow reader misses updates, not events: it finds that it is behind, and reads for itself.
    Flux<TailUpdate> updates = sharedUpdates(caller).onBackpressureLatest();
    return Flux.using(
        () -> heap.open(HeapBudget.Use.RESULTS),
        account -> {
          SubscriptionReader position =
              new SubscriptionReader(
                  ownSource(caller, trace, account), () -> openLog(account), filter);
          // By the first update, the platform's clock is known.
          return position
              .follow(
                  updates,
                  first ->
                      after == null && !hasMinimum
                          ? position.startAt(
                              platformClock.secondAt(subscribedAt), platformClock.now(), first)
                          : position.startAfter(after, platformClock.now(), first))
              .concatMap(events -> events.doOnComplete(account::releaseAll));
        });
  }

  /** A subscriber that reads for itself is charged for a large page until it asks for the next. */
  private PageSource ownSource(Caller caller, OperationTrace trace, HeapAccount account) {
    PageSource source = sources.forStream(caller, trace);
    return source.withPages(
        query ->
            source
                .pages()
                .apply(query)
                .doOnSubscribe(fetching -> account.releaseAll())
                .doOnNext(page -> holdOnly(page, account))
                .retryWhen(untilTheUpstreamIsBack()));
  }

  private LogView openLog(HeapAccount account) {
    return router.openWithLateEvents(
        ReadContext.forStream(
            account, platformClock.now(), timeout, page -> holdOnly(page, account)));
  }

  private static void holdOnly(UpstreamPage page, HeapAccount account) {
    account.releaseAll();
    account.hold(HeapSizes.ifLarge(page));
  }

  private Flux<TailUpdate> sharedUpdates(Caller caller) {
    return pollers.join(
        caller.credential(),
        Flux.using(() -> heap.open(HeapBudget.Use.LIVE_EVENTS), account -> poll(caller, account)));
  }

  private Flux<TailUpdate> poll(Caller caller, HeapAccount account) {
    PageSource source = sources.forStream(caller, OperationTrace.none());
    return new TailPoller(source, pollInterval, account, platformClock, clock)
        .updates(untilTheUpstreamIsBack());
  }

  private Retry untilTheUpstreamIsBack() {
    Backoff backoff = Backoff.linear(pollInterval, LONGEST_BACK_OFF).withJitter(0.5);
    return Retry.indefinitely()
        .filter(AuditException::isTransient)
        .doBeforeRetryAsync(signal -> Mono.delay(backoff.delayAfter(signal)).then());
  }
}
