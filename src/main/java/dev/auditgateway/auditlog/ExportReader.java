package dev.auditgateway.auditlog;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventPageRequest;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * One read of every matching event, with no limit on calls or time. It keeps only what the events
 * in hand need, so its heap stays flat. One step follows another, so it has no locks.
 */
final class ExportReader {
  /** One is being used, one waits its turn, and one is being read. */
  private static final int BATCHES_IN_HAND = 3;

  private final PageSource source;
  private final HeapAccount heap;

  /** What each of the last batches is charged, the oldest first. */
  private final Deque<Long> charges = new ArrayDeque<>();

  private EntityDirectory rows = new EntityDirectory();
  private long charge;

  ExportReader(PageSource platform, HeapAccount heap) {
    this.source = platform.withPages(query -> platform.pages().apply(query).doOnNext(this::keep));
    this.heap = heap;
  }

  /** Its batches must be taken one at a time. Each is read while the one before is in use. */
  Flux<EventBatch> batches(LogView log, EventPageRequest request) {
    LogWalk walk = log.walk(request, source);
    if (walk.isFinished()) {
      return Flux.empty();
    }
    return Mono.defer(() -> step(walk, log))
        .map(edges -> toBatch(edges, walk))
        .repeat(() -> !walk.isFinished())
        .publishOn(Schedulers.parallel(), 1);
  }

  private Mono<List<EventEdge>> step(LogWalk walk, LogView log) {
    boolean isFromThePlatform = walk.needsCall();
    return walk.advance(Integer.MAX_VALUE)
        .map(LogWalk.Step::edges)
        // The index may remember an entity that the platform has stopped describing.
        .delayUntil(
            edges -> isFromThePlatform ? log.recall(() -> undescribedIn(edges)) : Mono.empty());
  }

  private List<Entity.Reference> undescribedIn(List<EventEdge> edges) {
    return rows.lacking(edges.stream().flatMap(edge -> edge.node().references().stream()));
  }

  /** Is shown every page, from the platform or the index. */
  void keep(UpstreamPage page) {
    rows.addAll(page.entities());
    long bytes = HeapSizes.ifLarge(page);
    heap.hold(bytes);
    charge += bytes;
  }

  private EventBatch toBatch(List<EventEdge> edges, LogWalk walk) {
    EventBatch batch = new EventBatch(edges, rows);
    if (!walk.isHoldingBack()) {
      rows = new EntityDirectory();
      charges.addLast(charge);
      charge = 0;
      if (charges.size() > BATCHES_IN_HAND) {
        heap.release(charges.removeFirst());
      }
    }
    return batch;
  }
}
