package dev.auditgateway.auditlog;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.index.EventIndex;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Reads every matching event in batches, with no limit on calls or time. The reader keeps only what
 * the current batches need, so its heap use stays flat. Its steps never overlap, so it needs no
 * locks.
 */
final class ExportReader {

  /** One batch is being written, one is waiting, and one is being read. */
  private static final int BATCHES_IN_MEMORY = 3;

  private final ReadContext context;
  private final EntityDirectory directory = new EntityDirectory(List.of(), this::charge);

  /** The bytes charged for each of the last batches, the oldest first. */
  private final Deque<Long> batchBytes = new ArrayDeque<>();

  private long nextBatchBytes;

  ExportReader(ReadContext context) {
    this.context = context;
  }

  /**
   * Request the batches one at a time. Each batch is read while the previous batch is in use.
   *
   * @param onOpen is told what will be read, before the first batch
   */
  Flux<ExportBatch<EventEdge>> read(
      EventPageRequest request,
      PageSource source,
      @Nullable EventIndex index,
      long now,
      @Nullable Consumer<ExportScope> onOpen) {
    return Flux.using(
        () -> LogView.open(context, source, index, directory, now),
        log -> {
          if (onOpen != null) {
            onOpen.accept(scopeOf(request.filter(), log, index, now - 2 * source.settleSeconds()));
          }
          return batches(log.walk(request));
        });
  }

  private static ExportScope scopeOf(
      EventFilter filter, LogView log, @Nullable EventIndex index, long settledBefore) {
    long logEnd = log.knownEndFor(filter, index).second();
    return new ExportScope(
        log.bounds.of(filter.range(), filter.indexedOnly()),
        logEnd,
        Math.min(logEnd, settledBefore),
        log.bounds.retainedFrom(),
        index == null ? null : log.withSealIfVisible(index.status()));
  }

  private Flux<ExportBatch<EventEdge>> batches(LogWalk walk) {
    if (walk.isFinished()) {
      return Flux.empty();
    }
    return Mono.defer(() -> step(walk))
        .map(edges -> toBatch(edges, walk))
        .repeat(() -> !walk.isFinished())
        .publishOn(Schedulers.parallel(), 1);
  }

  private Mono<List<EventEdge>> step(LogWalk walk) {
    return walk.advance(Integer.MAX_VALUE)
        .doOnNext(step -> chargeForEvents(step.page()))
        .map(LogWalk.Step::edges)
        // Take the page at once, or the call would time out while the consumer is slow.
        .share();
  }

  private void chargeForEvents(UpstreamPage page) {
    if (HeapSizes.isLargeResponse(page.bytes())) {
      charge(page.events().stream().mapToLong(HeapSizes::of).sum());
    }
  }

  private void charge(long bytes) {
    context.heap().hold(bytes);
    nextBatchBytes += bytes;
  }

  private ExportBatch<EventEdge> toBatch(List<EventEdge> edges, LogWalk walk) {
    if (walk.hasBufferedEvents()) {
      return new ExportBatch<>(edges, directory); // The buffered events still need these rows.
    }
    batchBytes.addLast(nextBatchBytes);
    nextBatchBytes = 0;
    if (batchBytes.size() > BATCHES_IN_MEMORY) {
      context.heap().release(batchBytes.removeFirst());
    }
    return new ExportBatch<>(edges, directory.drain());
  }
}
