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
   * Probing stops after this many probes find no repeat. The log is then simply out of order, which
   * has its own warning.
   */
  private static final int MAX_FRUITLESS_PROBES = 4;

  private OrderProbe() {}

  /**
   * Whether one cursor is at or before another. The answer is false if either cursor's event has
   * gone.
   */
  static Mono<Boolean> isAtOrBefore(PageSource source, Cursor one, Cursor other) {
    if (one.latestTime() + source.settleSeconds() < other.earliestTime()) {
      return Mono.just(true);
    }
    if (!other.isAtEvent() || other.latestTime() + source.settleSeconds() < one.earliestTime()) {
      return Mono.just(false);
    }
    Cursor first = one.anchorOrSelf();
    Cursor second = other.anchorOrSelf();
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
                    found ->
                        !found.isEmpty()
                            && first.isAt(found.get(0))
                            && second.isAt(found.get(found.size() - 1))));
  }

  /** The ids of those suspects that the platform also lists before the anchor. */
  static Mono<Set<String>> listedBefore(
      PageSource source, List<AuditEvent> suspects, Cursor anchor) {
    Set<String> found = new HashSet<>();
    List<AuditEvent> undecided = new ArrayList<>(suspects);
    undecided.sort(Comparator.comparingLong(AuditEvent::second));
    AtomicInteger probes = new AtomicInteger();
    return withRetries(() -> probeEarliest(source, undecided, anchor, found))
        .repeat(
            () ->
                !undecided.isEmpty()
                    && probes.incrementAndGet() < MAX_FRUITLESS_PROBES + found.size())
        .then(Mono.just(found));
  }

  /**
   * Reads until it is known whether the earliest undecided suspect is a repeat. Any other suspects
   * on the way are decided too.
   */
  private static Mono<Void> probeEarliest(
      PageSource source, List<AuditEvent> undecided, Cursor anchor, Set<String> found) {
    if (undecided.isEmpty()) {
      return Mono.empty();
    }
    AuditEvent first = undecided.get(0);
    LogTime time = new LogTime(first.second());
    TimeRange range =
        new TimeRange(first.second(), undecided.get(undecided.size() - 1).second() + 1)
            .including(anchor.second());
    return new ContinuationChain(source, range, null)
        .pages()
        .doOnNext(
            page -> {
              for (AuditEvent event : page.events()) {
                if (anchor.isAt(event)) {
                  undecided.clear();
                } else if (undecided.removeIf(suspect -> suspect.id().equals(event.id()))) {
                  found.add(event.id());
                }
                time.pass(event);
              }
              undecided.removeIf(suspect -> suspect.second() + source.settleSeconds() < time.get());
            })
        .takeUntil(page -> !undecided.contains(first))
        .then();
  }

  private static <T> Mono<T> withRetries(Supplier<Mono<T>> probe) {
    return Mono.defer(probe)
        .retryWhen(
            Retry.max(ContinuationChain.MAX_CONSECUTIVE_REFUSALS)
                .filter(ContinuationRefusedException.class::isInstance)
                .onRetryExhaustedThrow((spec, signal) -> signal.failure()));
  }
}
