package dev.auditgateway.trail.routing;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.counting.ParallelScan;
import dev.auditgateway.trail.paging.BackwardWalk;
import dev.auditgateway.trail.paging.EventFinder;
import dev.auditgateway.trail.paging.ForwardWalk;
import dev.auditgateway.trail.paging.LogWalk;
import dev.auditgateway.trail.paging.SettledWalk;
import dev.auditgateway.trail.query.EventCounts;
import dev.auditgateway.trail.query.PageRequest;
import dev.auditgateway.trail.scan.PageSource;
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
  public LogWalk walk(PageRequest request, PageSource source) {
    TimeRange range = request.filter().rangeToRead();
    if (request.backward()) {
      return new BackwardWalk(
          source, context.kept(), range, request.from(), request.until(), context.now());
    }
    ForwardWalk walk =
        new ForwardWalk(source, range, request.filter()::matches, request.from(), request.until());
    return request.settledOnly() ? new SettledWalk(walk, range, source) : walk;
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
    Consumer<AuditEvent> feed = event -> allCounts.forEach(counts -> counts.add(event));
    return new ParallelScan(source, context.heap(), context.now(), feed).read(range);
  }

  @Override
  public Mono<Void> recall(Supplier<List<Reference>> references) {
    return Mono.empty();
  }

  @Override
  public LogWalk walkForEntities(PageSource source) {
    return walk(PageRequest.all(TimeRange.ALL, true), source);
  }

  @Override
  public void close() {}
}
