package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.read.IndexView;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.platform.EventFinder;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.EventIds;
import dev.auditgateway.query.EventPageRequest;
import java.time.Instant;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Finds one event for a {@link LogView}: in the index, or else on the platform. A hidden event is
 * looked for exactly as an absent one is.
 *
 * @param source gives pages that have been received
 * @param receiver is given each page of the index, and returns what the caller may see of it
 */
record EventLookUp(
    PageSource source,
    @Nullable IndexView index,
    UnaryOperator<UpstreamPage> receiver,
    LogBounds bounds,
    long now) {

  Mono<AuditEvent> find(String id, @Nullable Instant timestamp) {
    Mono<AuditEvent> fromPlatform =
        Mono.defer(() -> new EventFinder(source, id).find(timestamp, now)).filter(this::isRetained);
    if (index == null) {
      return fromPlatform;
    }
    return index
        .event(id)
        .filter(page -> isRetained(page.events().get(0)))
        .map(page -> receiver.apply(page).events().get(0))
        .filter(event -> !event.isPlaceholder())
        .filter(
            event ->
                timestamp == null
                    || event.timestamp().getEpochSecond() == timestamp.getEpochSecond())
        .switchIfEmpty(
            wouldBeIndexed(index, id, timestamp)
                .flatMap(isAbsent -> isAbsent ? Mono.empty() : fromPlatform));
  }

  private boolean isRetained(AuditEvent event) {
    return event.second() >= bounds.retainedFrom();
  }

  /** Trusts the time in an id only if a stored id confirms the pattern. */
  private Mono<Boolean> wouldBeIndexed(IndexView stored, String id, @Nullable Instant timestamp) {
    TimeRange unindexed = bounds.unindexedPartOf(TimeRange.ALL);
    if (unindexed.isEmpty()) {
      return Mono.just(true);
    }
    if (timestamp != null) {
      return Mono.just(timestamp.getEpochSecond() < unindexed.from());
    }
    TimeRange covered =
        EventIds.plausibleSeconds(now).before(unindexed.from() - source.settleSeconds());
    if (!covered.contains(EventIds.secondIn(id))) {
      return Mono.just(false);
    }
    return stored
        .page(EventPageRequest.all(covered, true).next(1, null), Visibility.EVERYTHING)
        .map(
            sample ->
                sample.page().events().stream()
                    .anyMatch(event -> EventIds.revealsSecond(event, source.settleSeconds())));
  }
}
