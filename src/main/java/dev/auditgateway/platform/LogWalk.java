package dev.auditgateway.platform;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A pass through a time range of the log in one direction, one upstream page at a time. */
public interface LogWalk {

  /**
   * The walk of the platform that a request calls for.
   *
   * @param now the platform's current second
   */
  static LogWalk of(PageSource source, EventPageRequest request, HeapAccount heap, long now) {
    EventFilter filter = request.filter();
    if (request.backward()) {
      return new BackwardWalk(source, heap, filter, request.from(), request.until(), now);
    }
    return request.settledOnly()
        ? new SettledWalk(source, filter, request.from(), request.until())
        : new ForwardWalk(source, filter, request.from(), request.until());
  }

  /** A walk through every event of a range, in the platform's order. */
  static LogWalk forward(PageSource source, TimeRange range) {
    return new ForwardWalk(source, EventFilter.within(range), null, null);
  }

  /**
   * Reads the next step, or completes empty if the walk proves to be over. Call this only while the
   * walk is not finished, and only after the previous step has arrived.
   *
   * @param wanted how many more events the caller can use; the step may have fewer or more
   */
  Mono<Step> advance(int wanted);

  boolean isFinished();

  /** The place that the walk has reached. Every event up to this cursor has been emitted. */
  Cursor cursor();

  /** Whether resuming from {@link #cursor} would make progress over this walk's start. */
  boolean hasMoved();

  /** Whether the walk has read events that a later step will emit. */
  default boolean hasBufferedEvents() {
    return false;
  }

  /** Whether the next step calls the platform, rather than reading the index. */
  default boolean needsCall() {
    return true;
  }

  /** Whether one more step is cheap enough to learn if a full page is the last. */
  default boolean isWorthLookingAhead() {
    return !needsCall();
  }

  /**
   * The next matching events in the walk's order, and the page that was just read. A step often has
   * no events.
   */
  record Step(List<EventEdge> edges, UpstreamPage page) {}

  /**
   * Takes steps of a full page until the walk is finished, and stays at most one step ahead of
   * demand.
   */
  default Flux<Step> steps() {
    return Flux.defer(
        () ->
            isFinished()
                ? Flux.empty()
                : Mono.defer(() -> advance(Integer.MAX_VALUE)).repeat(() -> !isFinished()));
  }
}
