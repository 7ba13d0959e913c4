package dev.auditgateway.index.source;

import dev.auditgateway.index.EmptyLogException;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.ContinuationChain;
import dev.auditgateway.platform.PageSource;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import reactor.core.publisher.Mono;

/**
 * Asks whether the platform has the index's log. The log is the same if the platform lists one of
 * the held events, or an event of a tenant that a held event names.
 */
record SameLogCheck(IndexStore store, PageSource source) {

  enum Verdict {
    NOT_CHECKED,
    /** The index is empty, so any log may fill it. */
    NOTHING_HELD,
    /** The platform lists no events, which proves nothing. */
    NOTHING_LISTED,
    SAME_LOG,
    ANOTHER_LOG
  }

  /** Reports a different log only if two checks agree. */
  Mono<Verdict> run() {
    Mono<Verdict> oneCheck =
        Mono.defer(
            () ->
                store.data().events() == 0
                    ? Mono.just(Verdict.NOTHING_HELD)
                    : Mono.using(store::heldEvents, this::checkOnce));
    return oneCheck.flatMap(first -> first == Verdict.ANOTHER_LOG ? oneCheck : Mono.just(first));
  }

  /** Looks where the newest held events would be, and then at the start of the platform's log. */
  private Mono<Verdict> checkOnce(HeldEvents held) {
    return Mono.fromCallable(held::lastSeconds)
        .flatMapIterable(
            newest ->
                List.of(TimeRange.ALL.notBefore(newest.get(newest.size() / 2)), TimeRange.ALL))
        .concatMap(
            range -> new ContinuationChain(source, range, null).firstEvents(source.pageSize()), 0)
        .concatMap(events -> Mono.fromCallable(() -> judge(events, held)), 0)
        .takeUntil(found -> found == Verdict.SAME_LOG)
        .last(Verdict.NOTHING_LISTED)
        .onErrorReturn(EmptyLogException.class, Verdict.NOTHING_LISTED);
  }

  private static Verdict judge(List<AuditEvent> listed, HeldEvents held) throws IOException {
    Set<String> heldTenants = Set.copyOf(held.tenantIds());
    for (AuditEvent event : listed) {
      int doc = held.docOf(event.id());
      if ((doc != HeldEvents.NOT_HELD && held.isSame(doc, event))
          || !Collections.disjoint(heldTenants, event.tenantIds())) {
        return Verdict.SAME_LOG;
      }
    }
    return Verdict.ANOTHER_LOG;
  }
}
