package dev.auditgateway.auditlog;

import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.BackwardWalk;
import dev.auditgateway.platform.EventFinder;
import dev.auditgateway.platform.ForwardWalk;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.platform.ParallelScan;
import dev.auditgateway.platform.SettledWalk;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EventCounts;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.LatestRows;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The log, read from the platform alone. */
final class PlatformView implements LogView {
  private final ReadContext context;

  PlatformView(ReadContext context) {
    this.context = context;
  }

  @Override
  public LogWalk walk(EventPageRequest request, PageSource source) {
    EventFilter filter = request.filter();
    if (request.backward()) {
      return new BackwardWalk(
          source, context.kept(), filter, request.from(), request.until(), context.now());
    }
    return request.settledOnly()
        ? new SettledWalk(source, filter, request.from(), request.until())
        : new ForwardWalk(source, filter, request.from(), request.until());
  }

  @Override
  public Mono<AuditEvent> event(String id, @Nullable Instant timestamp, PageSource source) {
    return new EventFinder(source, id).find(timestamp, Instant.ofEpochSecond(context.now()));
  }

  @Override
  public Mono<Void> count(TimeRange range, List<EventCounts> allCounts, PageSource source) {
    if (range.isEmpty()) {
      return Mono.empty();
    }
    Consumer<UpstreamPage> feed = page -> allCounts.forEach(counts -> counts.add(page));
    return new ParallelScan(source, context.heap(), context.now(), feed).read(range);
  }

  @Override
  public Mono<Void> recall(Supplier<List<Reference>> references) {
    return Mono.empty();
  }

  @Override
  public LogWalk walkForEntities(PageSource source) {
    return walk(EventPageRequest.all(TimeRange.ALL, true), source);
  }

  @Override
  public Mono<Void> list(List<EntityPage> pages, PageSource source) {
    return list(TimeRange.ALL, pages, source).then();
  }

  /** Shows the pages the entities that are described within a range, and returns those. */
  Mono<LatestRows> list(TimeRange range, List<EntityPage> pages, PageSource source) {
    LatestRows rows = new LatestRows();
    Consumer<UpstreamPage> keep =
        page -> context.heap().hold(rows.add(page).stream().mapToLong(HeapSizes::of).sum());
    return new ParallelScan(source, context.heap(), context.now(), keep)
        .read(range)
        .then(Mono.fromRunnable(() -> rows.forEach(row -> pages.forEach(page -> page.add(row)))))
        .thenReturn(rows);
  }

  @Override
  public void close() {}
}
