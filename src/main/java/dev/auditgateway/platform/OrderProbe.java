package dev.auditgateway.platform;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.upstream.ContinuationRefusedException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Asks the platform which events it lists first, where timestamps cannot tell. */
final class OrderProbe {
  /**
   * More places than these with no repeat in them mean general disorder, which has its own warning.
   */
  private static final int MOST_PLACES_IN_VAIN = 4;

  private OrderProbe() {}

  /** Whether one cursor is at or before another. False if the event of either has gone. */
  static Mono<Boolean> isAtOrBefore(PageSource source, Cursor one, Cursor other) {
    if (one.latestTime() + source.settle() < other.earliestTime()) {
      return Mono.just(true);
    }
    if (!other.isAtEvent() || other.latestTime() + source.settle() < one.earliestTime()) {
      return Mono.just(false);
    }
    Cursor first = one.marker();
    Cursor second = other.marker();
    TimeRange both = new TimeRange(first.second(), first.second() + 1).including(second.second());
    return withRetries(
        () ->
            new ContinuationChain(source, both, null)
                .pages()
                .concatMapIterable(UpstreamPage::events, 1)
                .takeUntil(second::isAt)
                .filter(event -> first.isAt(event) || second.isAt(event))
                .collectList()
                .map(
                    met ->
                        !met.isEmpty()
                            && first.isAt(met.get(0))
                            && second.isAt(met.get(met.size() - 1))));
  }

  /**
   * The ids of those suspects that are also listed before the marker, among events of their date.
   */
  static Mono<Set<String>> listedBefore(
      PageSource source, List<AuditEvent> suspects, Cursor marker) {
    Set<String> found = new HashSet<>();
    List<AuditEvent> open = new ArrayList<>(suspects);
    open.sort(Comparator.comparingLong(AuditEvent::second));
    AtomicInteger places = new AtomicInteger();
    return withRetries(() -> lookNearFirst(source, open, marker, found))
        .repeat(
            () -> !open.isEmpty() && places.incrementAndGet() < MOST_PLACES_IN_VAIN + found.size())
        .then(Mono.just(found));
  }

  /**
   * Reads from the earliest open suspect's second until that one is decided, deciding others too.
   */
  private static Mono<Void> lookNearFirst(
      PageSource source, List<AuditEvent> open, Cursor marker, Set<String> found) {
    if (open.isEmpty()) {
      return Mono.empty();
    }
    AuditEvent first = open.get(0);
    LogTime time = new LogTime(first.second());
    TimeRange range =
        new TimeRange(first.second(), open.get(open.size() - 1).second() + 1)
            .including(marker.second());
    return new ContinuationChain(source, range, null)
        .pages()
        .doOnNext(
            page -> {
              for (AuditEvent event : page.events()) {
                if (marker.isAt(event)) {
                  open.clear();
                } else if (open.removeIf(suspect -> suspect.id().equals(event.id()))) {
                  found.add(event.id());
                }
                time.pass(event);
              }
              open.removeIf(suspect -> suspect.second() + source.settle() < time.get());
            })
        .takeUntil(page -> !open.contains(first))
        .then();
  }

  private static <T> Mono<T> withRetries(Supplier<Mono<T>> probe) {
    return Mono.defer(probe)
        .retryWhen(
            Retry.max(ContinuationChain.MOST_REFUSALS_IN_A_ROW)
                .filter(ContinuationRefusedException.class::isInstance)
                .onRetryExhaustedThrow((spec, signal) -> signal.failure()));
  }
}
