package dev.auditgateway.trail.paging;

import dev.auditgateway.memory.KeptEvents;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.query.Cursor;
import dev.auditgateway.trail.query.EventEdge;
import dev.auditgateway.trail.query.EventPage;
import dev.auditgateway.trail.query.PageRequest;
import dev.auditgateway.trail.scan.PageSource;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import reactor.core.publisher.Mono;

/** Fills one page from a walk, for as long as its budget lasts. */
public final class PageAssembler {

  private final PageRequest request;
  private final LogWalk walk;
  private final KeptEvents kept;
  private final IntPredicate isSpentAfterCalls;
  private final Cursor start;
  private final int wanted;
  private final List<EventEdge> found = new ArrayList<>();
  private int calls;

  public PageAssembler(
      PageRequest request,
      PageSource source,
      KeptEvents kept,
      long now,
      IntPredicate isSpentAfterCalls) {

    this.request = request;
    this.kept = kept;
    this.walk = walkFor(request, source, kept, now);
    this.isSpentAfterCalls = isSpentAfterCalls;
    this.start = walk.place();
    // Going forward, a continuation tells whether there is more. Otherwise one more event does,
    // except in a search, where finding it could cost more than the whole page.
    boolean looksAhead =
        request.size() == 0 || (request.backward() && !request.filter().isSearch());
    this.wanted = request.size() + (looksAhead ? 1 : 0);
  }

  private static LogWalk walkFor(
      PageRequest request, PageSource source, KeptEvents kept, long now) {
    TimeRange range = request.filter().rangeToRead();
    if (request.backward()) {
      return new BackwardWalk(source, kept, range, request.from(), request.until(), now);
    }
    ForwardWalk walk =
        new ForwardWalk(source, range, request.filter()::matches, request.from(), request.until());
    return request.settledOnly() ? new SettledWalk(walk, range, source.settle()) : walk;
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
      kept.keep(edge.node());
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
