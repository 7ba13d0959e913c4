package dev.auditgateway.platform;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.LiveEvent;
import dev.auditgateway.upstream.PlatformClock;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Polls one credential's log for new events, and publishes a {@link TailUpdate} after each poll.
 *
 * <p>A late event may be inserted anywhere in the last settle time, so following a continuation
 * would miss it. Instead each poll re-reads from a settle time before the previous poll, and any id
 * that is not in {@code seen} is new. Once per settle time the poll is a <i>sweep</i>, which reads
 * back to the <i>floor</i>, ten settle times ago. After a sweep the floor rises, and the ids below
 * it are forgotten. All times are the platform's.
 *
 * <p>For example, with a settle time of 60 s and a poll every 2 s:
 *
 * <pre>
 * at        reads from          finds                 new
 * 12:00:02  11:59:00            A                     A
 * 12:00:04  11:59:02            B (11:59:20), A       B
 * 12:00:30  11:59:28            A                     nothing; C (11:55:00) appears unseen
 * 12:01:00  11:50:00, a sweep   C, B, A               C, reported as late
 * </pre>
 */
final class TailPoller {

  /** One wrong {@code Date} header must not end every subscription. */
  private static final int POLLS_TO_CONFIRM_CLOCK_ROLLBACK = 3;

  private static final long LONG_OUTAGE_SECONDS = 5;

  private final PageSource source;
  private final PlatformClock platformClock;
  private final Clock clock;
  private final Duration interval;
  private final long sweepSeconds;
  private final RecentEvents recent;
  private final Map<String, Long> seen = new HashMap<>();
  private Map<String, Long> published = Map.of();

  private long floor;
  private long polledAt;
  private long sweptAt;
  private Instant polledAtByOurClock;
  private long lastDriftSeconds;
  private int pollsBelowTheFloor;
  private boolean changed;
  private boolean isFirstPoll = true;

  TailPoller(
      PageSource source,
      Duration interval,
      HeapAccount heap,
      PlatformClock platformClock,
      Clock clock) {
    this.source = source;
    this.sweepSeconds = source.sweepSeconds();
    this.platformClock = platformClock;
    this.clock = clock;
    this.interval = interval;
    this.polledAtByOurClock = clock.instant();
    this.recent = new RecentEvents(heap);
  }

  /**
   * A poll that fails is retried as a whole. The events that the failed poll had found are kept.
   */
  Flux<TailUpdate> updates(Retry retry) {
    return Mono.defer(this::readPlatformTime)
        .retryWhen(retry)
        .thenMany(
            Mono.defer(this::poll)
                .retryWhen(retry)
                .repeatWhen(polled -> polled.delayElements(interval)));
  }

  /** What to read depends on the platform's clock, which only a response can show. */
  private Mono<UpstreamPage> readPlatformTime() {
    return source
        .fetch(new UpstreamQuery(TimeRange.ALL.notBefore(platformClock.now()), 1, null))
        .doOnNext(
            page -> {
              polledAt = page.readAt();
              polledAtByOurClock = clock.instant();
              floor = polledAt - sweepSeconds;
            });
  }

  private Mono<TailUpdate> poll() {
    Instant now = clock.instant();
    long expected = polledAt + Duration.between(polledAtByOurClock, now).toSeconds();
    if (expected - polledAt > sweepSeconds + interval.toSeconds() + LONG_OUTAGE_SECONDS) {
      // After a long outage, skip ahead to bound memory. Subscribers read the gap for themselves.
      floor = expected - sweepSeconds;
      recent.markGap();
    }
    Poll poll = new Poll(isFirstPoll || expected >= sweptAt + source.settleSeconds());
    return LogWalk.forward(source, TimeRange.ALL.notBefore(poll.from))
        .steps()
        .doOnNext(poll::onStep)
        .then(Mono.fromSupplier(() -> poll.finish(now, expected)));
  }

  private final class Poll {
    private final boolean isSweep;
    private final long usualFrom = Math.max(floor, polledAt - source.settleSeconds());
    private final long from;
    private long readAt = Long.MAX_VALUE;

    Poll(boolean isSweep) {
      this.isSweep = isSweep;
      this.from = isSweep ? floor : usualFrom;
    }

    void onStep(LogWalk.Step step) {
      readAt = Math.min(readAt, step.page().readAt());
      List<LiveEvent> newEvents = new ArrayList<>();
      for (EventEdge edge : step.edges()) {
        AuditEvent event = edge.node();
        if (seen.putIfAbsent(event.id(), event.second()) == null) {
          changed = true;
          if (!isFirstPoll || event.second() >= usualFrom) {
            newEvents.add(new LiveEvent(edge, step.page().entities()));
          }
          if (!isFirstPoll && event.second() < usualFrom) {
            long lateness = readAt - event.second();
            source
                .anomalies()
                .reportBeyondSettleTime(
                    Anomaly.LATE_EVENT,
                    "An event appeared up to "
                        + lateness
                        + " s after its timestamp. Subscribers got it, but pollers may not have.",
                    lateness);
          }
        }
      }
      recent.addAll(newEvents, step.page());
    }

    TailUpdate finish(Instant beganAt, long expected) {
      // Trust a jump ahead only when a second poll confirms it, since the floor never moves back.
      long drift = readAt - expected;
      boolean isUnconfirmedJump =
          drift > PlatformClock.MARGIN_SECONDS && lastDriftSeconds <= PlatformClock.MARGIN_SECONDS;
      lastDriftSeconds = drift;
      checkClockHasNotGoneBack();
      polledAt = isUnconfirmedJump ? expected : readAt;
      polledAtByOurClock = beganAt;
      isFirstPoll = false;
      if (isSweep) {
        sweptAt = polledAt;
        floor = Math.max(floor, polledAt - sweepSeconds);
        changed |= seen.values().removeIf(second -> second < floor);
      }
      sweptAt = Math.min(sweptAt, polledAt);
      if (changed) {
        published = Map.copyOf(seen);
        changed = false;
      }
      recent.dropFoundBefore(polledAt - source.settleSeconds() - PlatformClock.MARGIN_SECONDS);
      return new TailUpdate(polledAt, floor, published, recent.count(), recent.toList());
    }

    private void checkClockHasNotGoneBack() {
      pollsBelowTheFloor =
          Math.max(readAt, platformClock.now()) + PlatformClock.MARGIN_SECONDS < floor
              ? pollsBelowTheFloor + 1
              : 0;
      if (pollsBelowTheFloor >= POLLS_TO_CONFIRM_CLOCK_ROLLBACK) {
        throw new AuditException(
            ErrorCode.UPSTREAM_ERROR,
            "The platform's clock has gone back by more than ten times audit.upstream.settle-time, so new events cannot be told from old ones. Subscribe again.");
      }
    }
  }
}
