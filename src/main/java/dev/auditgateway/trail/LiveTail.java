package dev.auditgateway.trail;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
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
 * because an event may turn up anywhere in it. Each {@link Follower} picks out what is new to it.
 */
@Component
public class LiveTail {

  private static final Duration LONGEST_BACK_OFF = Duration.ofSeconds(10);

  private final AuditTrail trail;
  private final Duration pollInterval;
  private final Clock clock;
  private final Map<Credential, Flux<Poll>> polls = new ConcurrentHashMap<>();

  LiveTail(AuditTrail trail, LiveProperties properties, Clock clock) {
    this.trail = trail;
    this.pollInterval = properties.pollInterval();
    this.clock = clock;
  }

  /**
   * Each matching event once: from the cursor, else from the filter's minimum, else from now. It
   * waits out outages, and reads only as fast as it is asked to.
   *
   * @param hasMinimum whether the start of the filter's range was given, rather than left open
   * @param calls counts the HTTP calls made for this subscriber alone
   */
  public Flux<Arrival> follow(
      Caller caller,
      EventFilter filter,
      boolean hasMinimum,
      @Nullable Cursor after,
      LongAdder calls) {
    Log log = trail.openEndless(caller, calls, untilTheUpstreamIsBack());
    Follower follower = new Follower(log, filter);
    Mono<Void> start = Mono.empty();
    if (after != null) {
      start = follower.startAfter(after);
    } else if (!hasMinimum) {
      follower.startAt(clock.instant().getEpochSecond());
    }
    // A slow reader misses polls, not events: it finds that it is behind, and reads for itself.
    Flux<Poll> latestPolls = Flux.defer(() -> sharedPolls(caller)).onBackpressureLatest();
    return start.thenMany(follower.follow(latestPolls));
  }

  private Flux<Poll> sharedPolls(Caller caller) {
    return polls.computeIfAbsent(
        caller.credential(),
        credential ->
            Flux.defer(() -> pollForEver(caller))
                .doOnTerminate(() -> polls.remove(credential))
                .doOnCancel(() -> polls.remove(credential))
                .replay(1)
                .refCount());
  }

  private Flux<Poll> pollForEver(Caller caller) {
    Log log = trail.openEndless(caller, new LongAdder(), untilTheUpstreamIsBack());
    // After a long outage the poll skips ahead, so that it never holds much of the log.
    long longestReach = 2 * (log.settle() + pollInterval.toSeconds() + 2);
    AtomicLong settledBefore = new AtomicLong();
    return Mono.defer(
            () ->
                Poll.read(
                    log,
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
