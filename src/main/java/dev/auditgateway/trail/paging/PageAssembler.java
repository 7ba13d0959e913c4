package dev.auditgateway.trail.paging;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.query.Cursor;
import dev.auditgateway.trail.query.EventEdge;
import dev.auditgateway.trail.query.EventPage;
import dev.auditgateway.trail.query.PageRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import reactor.core.publisher.Mono;

/** Fills one page from a walk, for as long as its budget lasts. */
public final class PageAssembler {

  private final PageRequest request;
  private final LogWalk walk;
  private final IntPredicate isSpentAfterCalls;
  private final Cursor start;
  private final int wanted;
  private final List<EventEdge> found = new ArrayList<>();
  private int calls;

  public PageAssembler(
      PageRequest request, PageSource source, long now, IntPredicate isSpentAfterCalls) {
    TimeRange range = request.filter().rangeToRead();
    this.request = request;
    this.walk =
        request.backward()
            ? new BackwardWalk(source, range, request.from(), request.until(), now)
            : new ForwardWalk(source, range, request.from(), request.until());
    this.isSpentAfterCalls = isSpentAfterCalls;
    this.start = walk.place();
    // Going forward, a continuation tells whether there is more. Otherwise one more event does,
    // except in a search, where finding it could cost more than the whole page.
    boolean looksAhead =
        request.size() == 0 || (request.backward() && !request.filter().isSearch());
    this.wanted = request.size() + (looksAhead ? 1 : 0);
  }

  public Mono<EventPage> read() {
    if (walk.isFinished()) {
      return Mono.just(page());
    }
    return Mono.defer(this::step).repeat(() -> !isDone()).then(Mono.fromSupplier(this::page));
  }

  private Mono<LogWalk.Step> step() {
    calls++;
    return walk.advance(request.filter().isSearch() ? Integer.MAX_VALUE : wanted - found.size())
        .doOnNext(step -> step.edges().forEach(this::keepIfMatching));
  }

  private void keepIfMatching(EventEdge edge) {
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

  private EventPage page() {
    boolean hasSpare = found.size() > request.size();
    return new EventPage(
        hasSpare ? found.subList(0, request.size()) : found,
        hasSpare || !walk.isFinished(),
        hasSpare ? start : walk.place());
  }
}
