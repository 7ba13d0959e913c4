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
 * Finds the new events of one credential's log. An event may turn up anywhere in the last settle
 * time, so each poll reads all of that. Once every settle time, a sweep reads much further back.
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

  /** A poll that fails is tried again as a whole. What it had found is not lost. */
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
      // Skipping ahead bounds what is held here. Subscribers read the gap for themselves.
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
      // A jump ahead counts only once a second poll bears it out, since the floor cannot come back.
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
