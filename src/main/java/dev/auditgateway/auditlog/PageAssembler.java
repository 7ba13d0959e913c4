package dev.auditgateway.auditlog;

import dev.auditgateway.memory.RetainedEvents;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventPage;
import dev.auditgateway.query.EventPageRequest;
import java.util.ArrayList;
import java.util.List;
import reactor.core.publisher.Mono;

/** Fills one page from a walk, for as long as its budget lasts. */
public final class PageAssembler {

  private final EventPageRequest request;
  private final LogWalk walk;
  private final RetainedEvents kept;
  private final Budget budget;
  private final Cursor start;
  private final int wanted;
  private final List<EventEdge> found = new ArrayList<>();
  private int calls;

  /** Whether a page must stop short. */
  public interface Budget {
    /** Given the calls that it has made, and whether its next step would be another. */
    boolean isSpent(int calls, boolean needsCall);
  }

  public PageAssembler(EventPageRequest request, LogWalk walk, RetainedEvents kept, Budget budget) {
    this.request = request;
    this.kept = kept;
    this.walk = walk;
    this.budget = budget;
    this.start = walk.place();
    // Going forward, a continuation tells whether there is more. Otherwise one more event does,
    // except in a search, where finding it could cost more than the whole page.
    boolean looksAhead =
        request.size() == 0 || (request.backward() && !request.filter().needsSifting());
    this.wanted = request.size() + (looksAhead ? 1 : 0);
  }

  public Mono<EventPage> read() {
    if (walk.isFinished()) {
      return Mono.just(page());
    }
    return Mono.defer(this::step).repeat(() -> !isDone()).then(Mono.fromSupplier(this::page));
  }

  private Mono<LogWalk.Step> step() {
    calls += walk.needsCall() ? 1 : 0;
    return walk.advance(
            request.filter().needsSifting()
                ? Integer.MAX_VALUE
                : Math.max(1, wanted - found.size()))
        .doOnNext(step -> step.edges().forEach(this::keep));
  }

  private void keep(EventEdge edge) {
    if (found.size() <= request.size()) {
      kept.keep(edge.node());
      found.add(edge);
    }
  }

  private boolean isDone() {
    // A page overspends rather than leave its caller where they were.
    return walk.isFinished()
        || found.size() > request.size()
        || (found.size() >= wanted && !walk.isWorthLookingAhead())
        || (walk.hasMoved() && budget.isSpent(calls, walk.needsCall()));
  }

  private EventPage page() {
    boolean hasSpare = found.size() > request.size();
    return new EventPage(
        hasSpare ? found.subList(0, request.size()) : found,
        hasSpare || !walk.isFinished(),
        hasSpare ? start : walk.place());
  }
}
