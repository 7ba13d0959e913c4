package dev.auditgateway.platform;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.EventIds;
import dev.auditgateway.text.SafeText;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Finds one event by reading its second. The last eight hex digits of an id have been seen to be
 * that second, but the API does not promise that. So an event is reported as absent only if other
 * events' ids fit the pattern.
 */
final class EventFinder {

  private final PageSource source;
  private final String id;
  private boolean sawOtherEvents;
  private boolean otherIdsRevealTheirSecond = true;

  EventFinder(PageSource source, String id) {
    this.source = source;
    this.id = id;
  }

  Mono<AuditEvent> find(@Nullable Instant timestamp, long now) {
    if (timestamp != null) {
      return search(timestamp.getEpochSecond(), 0);
    }
    long second = EventIds.secondIn(id);
    if (!EventIds.plausibleSeconds(now).contains(second)) {
      return needsTimestamp();
    }
    return search(second, 0)
        .switchIfEmpty(search(second, source.settleSeconds()))
        .switchIfEmpty(Mono.defer(this::confirmAbsence));
  }

  private Mono<AuditEvent> search(long second, long margin) {
    return new RangeScan(source, new TimeRange(second - margin, second + margin + 1))
        .pages()
        .doOnNext(this::checkIds)
        .<AuditEvent>handle(
            (page, found) ->
                page.events().stream()
                    .filter(event -> event.id().equals(id) && !event.isPlaceholder())
                    .findFirst()
                    .ifPresent(found::next))
        .next();
  }

  private Mono<AuditEvent> confirmAbsence() {
    Flux<UpstreamPage> sample =
        sawOtherEvents
            ? Flux.empty()
            : new RangeScan(source, TimeRange.ALL)
                .pages()
                .doOnNext(this::checkIds)
                .takeUntil(page -> sawOtherEvents);
    return sample.then(
        Mono.defer(() -> otherIdsRevealTheirSecond ? Mono.empty() : needsTimestamp()));
  }

  private void checkIds(UpstreamPage page) {
    for (AuditEvent event : page.events()) {
      sawOtherEvents = true;
      otherIdsRevealTheirSecond &= EventIds.revealsSecond(event, source.settleSeconds());
    }
  }

  private Mono<AuditEvent> needsTimestamp() {
    return Mono.error(
        AuditException.badInput(
            "The id "
                + SafeText.quote(id)
                + " does not reveal when its event happened. Pass the event's `timestamp` too."));
  }
}
