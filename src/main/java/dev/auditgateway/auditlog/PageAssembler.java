package dev.auditgateway.auditlog;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventPage;
import dev.auditgateway.query.EventPageRequest;
import java.util.ArrayList;
import java.util.List;
import reactor.core.publisher.Mono;

/** Fills one result page from a walk, for as long as the query's budget lasts. */
final class PageAssembler {

  private final EventPageRequest request;
  private final LogWalk walk;
  private final HeapAccount heap;
  private final QueryPages budget;
  private final Cursor start;
  private final boolean isFiltered;
  private final int wanted;
  private final List<EventEdge> found = new ArrayList<>();
  private int calls;
  private long readAt;

  PageAssembler(EventPageRequest request, LogView view, HeapAccount heap, QueryPages budget) {
    this.request = request;
    this.heap = heap;
    this.walk = view.walk(request);
    this.isFiltered = request.filter().filtersLocally() || view.hidesEvents();
    this.budget = budget;
    this.start = walk.cursor();
    this.readAt = view.logEndFor(request.filter());
    // Going forward, a continuation shows whether there are more events. Going backward, only an
    // extra event shows that, and with a filter it could cost more than the whole page. With grants
    // the extra event is always read, or `hasNextPage` would give away a hidden event.
    boolean looksAhead =
        request.size() == 0 || view.hidesEvents() || (request.backward() && !isFiltered);
    this.wanted = request.size() + (looksAhead ? 1 : 0);
  }

  Mono<EventPage> read() {
    if (walk.isFinished()) {
      return Mono.just(page());
    }
    return Mono.defer(this::step).repeat(() -> !isDone()).then(Mono.fromSupplier(this::page));
  }

  private Mono<LogWalk.Step> step() {
    boolean isCall = walk.needsCall();
    calls += isCall ? 1 : 0;
    int limit = isFiltered ? Integer.MAX_VALUE : Math.max(1, wanted - found.size());
    return walk.advance(limit)
        .doOnNext(
            step -> {
              if (!isCall) {
                budget.recordIndexPage(step.page());
              }
              readAt = Math.min(readAt, step.page().readAt());
              step.edges().forEach(this::keep);
            });
  }

  private void keep(EventEdge edge) {
    if (found.size() <= request.size()) {
      heap.retain(edge.node());
      found.add(edge);
    }
  }

  private boolean isDone() {
    // A page exceeds its budget rather than return the cursor that it started from.
    return walk.isFinished()
        || found.size() > request.size()
        || (found.size() >= wanted && !walk.isWorthLookingAhead())
        || (walk.hasMoved() && budget.isBudgetSpent(calls, walk.needsCall()));
  }

  private EventPage page() {
    boolean hasSpare = found.size() > request.size();
    return new EventPage(
        hasSpare ? found.subList(0, request.size()) : found,
        hasSpare || !walk.isFinished(),
        hasSpare ? start : walk.cursor(),
        found.size() < request.size() && !walk.isFinished(),
        readAt);
  }
}
