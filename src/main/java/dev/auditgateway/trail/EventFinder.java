package dev.auditgateway.trail;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Text;
import dev.auditgateway.model.TimeRange;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Finds one event by reading its second. The last eight hex digits of an id have been seen to be
 * that second, but nothing promises it, so a miss is believed only where other ids bear it out.
 */
final class EventFinder {

  private static final int SECOND_DIGITS = 8;
  private static final Instant BEFORE_THE_PLATFORM = Instant.parse("2010-01-01T00:00:00Z");

  private final Log log;
  private final String id;
  private boolean sawOtherEvents;
  private boolean otherIdsRevealTheirSecond = true;

  EventFinder(Log log, String id) {
    this.log = log;
    this.id = id;
  }

  Mono<AuditEvent> find(@Nullable Instant timestamp, Instant now) {
    if (timestamp != null) {
      return search(timestamp.getEpochSecond(), 0);
    }
    long second = secondIn(id);
    if (!TimeRange.between(BEFORE_THE_PLATFORM, now.plus(Duration.ofDays(1))).contains(second)) {
      return needsTimestamp();
    }
    return search(second, 0)
        .switchIfEmpty(search(second, log.settle()))
        .switchIfEmpty(Mono.defer(this::confirmAbsence));
  }

  private Mono<AuditEvent> search(long second, long margin) {
    return new ForwardWalk(log, new TimeRange(second - margin, second + margin + 1))
        .steps()
        .doOnNext(this::checkIds)
        .map(
            step ->
                step.edges().stream()
                    .map(Edge::node)
                    .filter(event -> event.id().equals(id))
                    .findFirst())
        .filter(Optional::isPresent)
        .map(Optional::orElseThrow)
        .next();
  }

  private Mono<AuditEvent> confirmAbsence() {
    Flux<Walk.Step> sample =
        sawOtherEvents
            ? Flux.empty()
            : new ForwardWalk(log, TimeRange.ALL)
                .steps()
                .doOnNext(this::checkIds)
                .takeUntil(step -> sawOtherEvents);
    return sample.then(
        Mono.defer(() -> otherIdsRevealTheirSecond ? Mono.empty() : needsTimestamp()));
  }

  private void checkIds(Walk.Step step) {
    for (Edge edge : step.edges()) {
      sawOtherEvents = true;
      otherIdsRevealTheirSecond &=
          Math.abs(secondIn(edge.node().id()) - edge.node().second()) <= log.settle();
    }
  }

  private Mono<AuditEvent> needsTimestamp() {
    return Mono.error(
        AuditException.badInput(
            "The id "
                + Text.quote(id)
                + " does not reveal when its event happened. Pass the event's `timestamp` too."));
  }

  /** The second that an id ends in, or -1. */
  private static long secondIn(String id) {
    String digits = id.substring(Math.max(0, id.length() - SECOND_DIGITS));
    return digits.length() == SECOND_DIGITS && digits.chars().allMatch(HexFormat::isHexDigit)
        ? HexFormat.fromHexDigitsToLong(digits)
        : -1;
  }
}
