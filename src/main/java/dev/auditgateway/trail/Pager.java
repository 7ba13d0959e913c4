package dev.auditgateway.trail;

import dev.auditgateway.model.TimeRange;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import reactor.core.publisher.Mono;

/** Fills one page from a walk, for as long as its budget lasts. */
final class Pager {

  private final PageRequest request;
  private final Walk walk;
  private final IntPredicate isSpentAfterCalls;
  private final Cursor start;
  private final int wanted;
  private final List<Edge> found = new ArrayList<>();
  private int calls;

  Pager(PageRequest request, Log log, long now, IntPredicate isSpentAfterCalls) {
    TimeRange range = request.filter().rangeToRead();
    this.request = request;
    this.walk =
        request.backward()
            ? new BackwardWalk(log, range, request.from(), request.until(), now)
            : new ForwardWalk(log, range, request.from(), request.until());
    this.isSpentAfterCalls = isSpentAfterCalls;
    this.start = walk.place();
    // Going forward, a continuation tells whether there is more. Otherwise one more event does,
    // except in a search, where finding it could cost more than the whole page.
    boolean looksAhead =
        request.size() == 0 || (request.backward() && !request.filter().isSearch());
    this.wanted = request.size() + (looksAhead ? 1 : 0);
  }

  Mono<Page> read() {
    if (walk.isFinished()) {
      return Mono.just(page());
    }
    return Mono.defer(this::step).repeat(() -> !isDone()).then(Mono.fromSupplier(this::page));
  }

  private Mono<Walk.Step> step() {
    calls++;
    return walk.advance(request.filter().isSearch() ? Integer.MAX_VALUE : wanted - found.size())
        .doOnNext(step -> step.edges().forEach(this::keepIfMatching));
  }

  private void keepIfMatching(Edge edge) {
    if (found.size() <= request.size() && request.filter().matches(edge.node())) {
      found.add(edge);
    }
  }

  private boolean isDone() {
    // A page overspends rather than leave its caller where they were.
    return walk.isFinished()
        || found.size() >= wanted
        || (walk.hasMoved() && isSpentAfterCalls.test(calls));
  }

  private Page page() {
    boolean hasSpare = found.size() > request.size();
    return new Page(
        hasSpare ? found.subList(0, request.size()) : found,
        hasSpare || !walk.isFinished(),
        hasSpare ? start : walk.place());
  }
}
