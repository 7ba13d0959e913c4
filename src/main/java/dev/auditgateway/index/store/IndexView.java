package dev.auditgateway.index.store;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EventCounts;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.LatestRows;
import java.util.Collection;
import java.util.List;
import reactor.core.publisher.Mono;

/** What can be asked of one snapshot of the index. Answers come on its threads. Close it after. */
public final class IndexView implements AutoCloseable {
  private final IndexSnapshot snapshot;
  private final IndexReadExecutor threads;
  private final Coverage coverage;

  public IndexView(IndexSnapshot snapshot, IndexReadExecutor threads, Coverage coverage) {
    this.snapshot = snapshot;
    this.threads = threads;
    this.coverage = coverage;
  }

  public Coverage coverage() {
    return coverage;
  }

  /**
   * Up to the request's size, which must be more than 0. Going forward, it has every held event;
   * going backward, only those dated before {@link Coverage#completeBefore}. A few may not match.
   */
  public Mono<IndexPage> page(EventPageRequest request) {
    return threads.page(
        snapshot,
        search ->
            request.backward()
                ? new BackwardPager(search, request, coverage).read()
                : new ForwardPager(search, request, coverage).read());
  }

  /** A page of the event with this id, or nothing if it is not held. */
  public Mono<UpstreamPage> event(String id) {
    return threads.page(
        snapshot,
        search -> {
          int doc = search.documents().find(id);
          PageLoader loader = new PageLoader(search);
          boolean isHeld =
              doc != DocumentReader.NONE && loader.load(List.of(doc)).get(0).id().equals(id);
          return isHeld ? loader.toPage(coverage.now()) : null;
        });
  }

  /** Those of the events that are not held. */
  public Mono<List<AuditEvent>> notHeld(List<AuditEvent> events) {
    return threads.page(snapshot, search -> search.documents().notHeld(events));
  }

  /** A page with no events, and the rows that there are for these entities and their owners. */
  public Mono<UpstreamPage> describe(Collection<Reference> references) {
    return threads.page(
        snapshot,
        search -> {
          PageLoader loader = new PageLoader(search);
          references.forEach(loader::describe);
          return loader.toPage(coverage.now());
        });
  }

  /**
   * Shows each page the entities that are held, but for those that have later rows. Nothing else
   * may use the pages meanwhile.
   */
  public Mono<Void> list(List<EntityPage> pages, LatestRows later) {
    return threads.page(
        snapshot,
        search -> {
          new EntityScan(search, pages, later).run();
          return null;
        });
  }

  /** Adds the events of the range to the counts, which nothing else may use meanwhile. */
  public Mono<Void> count(TimeRange range, List<EventCounts> allCounts) {
    return threads.count(
        snapshot,
        search -> {
          for (EventCounts counts : allCounts) {
            new EventCounter(search, counts).addEventsIn(range);
          }
          return null;
        });
  }

  @Override
  public void close() {
    snapshot.close();
  }
}
