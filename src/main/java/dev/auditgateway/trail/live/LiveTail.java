package dev.auditgateway.trail.live;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.trail.paging.PageSource;
import dev.auditgateway.trail.paging.PageSources;
import dev.auditgateway.trail.query.Cursor;
import dev.auditgateway.trail.query.EventFilter;
import dev.auditgateway.trail.query.LiveEvent;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Follows the log. One poll per credential reads the unsettled end of the log again and again,
 * because an event may turn up anywhere in it. Each {@link SubscriberPosition} picks out what is
 * new to it.
 */
@Component
public class LiveTail {

  private static final Duration LONGEST_BACK_OFF = Duration.ofSeconds(10);

  private final PageSources sources;
  private final Duration pollInterval;
  private final Clock clock;
  private final Map<Credential, Flux<TailSnapshot>> polls = new ConcurrentHashMap<>();

  LiveTail(PageSources sources, LiveProperties properties, Clock clock) {
    this.sources = sources;
    this.pollInterval = properties.pollInterval();
    this.clock = clock;
  }

  /** One subscriber's events, from the cursor, else from the filter's minimum, else from now. */
  public Flux<LiveEvent> follow(
      Caller caller,
      EventFilter filter,
      boolean hasMinimum,
      @Nullable Cursor after,
      LongAdder calls) {
    PageSource source = sources.forSubscription(caller, calls, untilTheUpstreamIsBack());
    SubscriberPosition position = new SubscriberPosition(source, filter);
    Mono<Void> start = Mono.empty();
    if (after != null) {
      start = position.startAfter(after);
    } else if (!hasMinimum) {
      position.startAt(clock.instant().getEpochSecond());
    }
    // A slow reader misses polls, not events: it finds that it is behind, and reads for itself.
    Flux<TailSnapshot> latestPolls = Flux.defer(() -> sharedPolls(caller)).onBackpressureLatest();
    return start.thenMany(position.follow(latestPolls));
  }

  private Flux<TailSnapshot> sharedPolls(Caller caller) {
    return polls.computeIfAbsent(
        caller.credential(),
        credential ->
            Flux.defer(() -> pollForEver(caller))
                .doOnTerminate(() -> polls.remove(credential))
                .doOnCancel(() -> polls.remove(credential))
                .replay(1)
                .refCount());
  }

  private Flux<TailSnapshot> pollForEver(Caller caller) {
    PageSource source = sources.forSubscription(caller, new LongAdder(), untilTheUpstreamIsBack());
    // After a long outage the poll skips ahead, so that it never holds much of the log.
    long longestReach = 2 * (source.settle() + pollInterval.toSeconds() + 2);
    AtomicLong settledBefore = new AtomicLong();
    return Mono.defer(
            () ->
                TailSnapshot.read(
                    source,
                    Math.max(settledBefore.get(), clock.instant().getEpochSecond() - longestReach)))
        .doOnNext(poll -> settledBefore.set(poll.settledBefore()))
        .repeatWhen(polled -> polled.delayElements(pollInterval));
  }

  private Retry untilTheUpstreamIsBack() {
    return Retry.from(
        failures ->
            failures.concatMap(
                signal ->
                    signal.failure() instanceof AuditException failure && failure.isTransient()
                        ? Mono.delay(
                            backOff(signal.totalRetries())
                                .plus(requireNonNullElse(failure.retryAfter(), Duration.ZERO)))
                        : Mono.error(signal.failure())));
  }

  private Duration backOff(long failures) {
    long millis = Math.min(pollInterval.toMillis() * (failures + 1), LONGEST_BACK_OFF.toMillis());
    return Duration.ofMillis(ThreadLocalRandom.current().nextLong(millis / 2, millis + 1));
  }
}
