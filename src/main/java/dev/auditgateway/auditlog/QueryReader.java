package dev.auditgateway.auditlog;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.EventCounts;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventPage;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.upstream.Freshness;
import dev.auditgateway.upstream.ReadLimits;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Reads events for one operation. It is confined to the operation's scheduler. */
public final class QueryReader {
  private final OperationReads reads;
  private final EntityReader entities;

  QueryReader(OperationReads reads, ReadLimits limits) {
    this.reads = reads;
    this.entities = new EntityReader(reads, limits.lookupCalls());
  }

  public EntityReader entities() {
    return entities;
  }

  public Mono<EventPage> page(EventPageRequest request) {
    return reads.ask(
        log -> {
          LogWalk walk =
              log.walk(request, reads.shared(freshnessFor(request.filter().usesNames())));
          return new PageAssembler(request, walk, reads.kept(), reads::isPageSpent)
              .read()
              .delayUntil(page -> recallNames(log, page.edges().stream().map(EventEdge::node)));
        });
  }

  /**
   * The event, or nothing if the log has none such.
   *
   * @param timestamp the event's; needed only where the id does not reveal it
   */
  public Mono<AuditEvent> event(String id, @Nullable Instant timestamp) {
    return reads.ask(
        log ->
            log.event(id, timestamp, reads.shared(Freshness.SETTLED))
                .doOnNext(reads.kept()::keep)
                .delayUntil(event -> recallNames(log, Stream.of(event))));
  }

  /**
   * Feeds the counts of one range in one pass. They are whole only if this completes without an
   * error.
   */
  public Mono<Void> count(TimeRange range, List<EventCounts> allCounts) {
    PageSource source =
        reads.unshared(freshnessFor(allCounts.stream().anyMatch(EventCounts::usesNames)));
    Supplier<List<Reference>> groups =
        () -> reads.undescribed(allCounts.stream().flatMap(counts -> counts.references().stream()));
    return reads
        .ask(log -> log.count(range, allCounts, source).then(log.recall(groups)))
        .onErrorMap(
            AuditException.class,
            failure ->
                OperationReads.advise(
                    failure, "The count", "Narrow the time range with `filter.timestamp`."));
  }

  /** A cached page has the names of its own time. */
  private static Freshness freshnessFor(boolean usesNames) {
    return usesNames ? Freshness.FRESH : Freshness.SETTLED;
  }

  /** The index may remember an entity that the platform has stopped describing. */
  private Mono<Void> recallNames(LogView log, Stream<AuditEvent> events) {
    return log.recall(
        () -> reads.undescribed(events.flatMap(event -> event.references().stream())));
  }
}
