package dev.auditgateway.trail.live;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.paging.ForwardWalk;
import dev.auditgateway.trail.paging.LogWalk;
import dev.auditgateway.trail.paging.PageSource;
import dev.auditgateway.trail.query.Cursor;
import dev.auditgateway.trail.query.EventEdge;
import dev.auditgateway.trail.query.EventFilter;
import dev.auditgateway.trail.query.LiveEvent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * One subscriber's place in the live log: a floor, below which it has had everything, and the
 * events at or above the floor that it has had. The floor rises as the log settles, so memory stays
 * flat.
 */
final class SubscriberPosition {

  private final PageSource source;
  private final EventFilter filter;
  private final Map<String, Long> secondsOfEventsHad = new HashMap<>();
  private final Sinks.Empty<Void> finished = Sinks.empty();

  /** The floor is where this starts. */
  private TimeRange unsettled;

  /** What the first sweep finds before this second is older than the subscription. */
  private long start = TimeRange.EARLIEST;

  SubscriberPosition(PageSource source, EventFilter filter) {
    this.source = source;
    this.filter = filter;
    this.unsettled = filter.range();
  }

  /** Starts at a second, but leaves room for earlier events that have yet to appear. */
  void startAt(long second) {
    start = second;
    unsettled = unsettled.notBefore(second - source.settle());
  }

  /** Starts after a cursor, by finding which of its neighbours come before it. */
  Mono<Void> startAfter(Cursor cursor) {
    long second = cursor.second();
    TimeRange around = new TimeRange(second - source.settle(), second + source.settle() + 1);
    Flux<LogWalk.Step> steps =
        cursor.isAtEvent() ? new ForwardWalk(source, around).steps() : Flux.empty();
    return steps
        .concatMapIterable(LogWalk.Step::edges, 1)
        .map(EventEdge::node)
        .doOnNext(event -> secondsOfEventsHad.put(event.id(), event.second()))
        .any(cursor::isAt)
        .doOnNext(
            found -> {
              if (!found) {
                secondsOfEventsHad.clear(); // A repeat is better than a gap.
              }
              unsettled = unsettled.notBefore(found ? around.from() : second);
            })
        .then();
  }

  /** Completes once the floor has passed the filter's maximum. */
  Flux<LiveEvent> follow(Flux<TailSnapshot> polls) {
    return polls.takeUntilOther(finished.asMono()).concatMap(this::sweep);
  }

  private Flux<LiveEvent> sweep(TailSnapshot poll) {
    if (unsettled.isEmpty() || poll.from() <= unsettled.from()) {
      return sweep(Flux.fromIterable(poll.steps()), poll.settledBefore());
    }
    LogWalk own = new ForwardWalk(source, unsettled);
    return own.advance(source.pageSize()).flatMapMany(first -> catchUp(first, own));
  }

  private Flux<LiveEvent> sweep(Flux<LogWalk.Step> steps, long newFloor) {
    return steps
        .concatMapIterable(step -> news(step, newFloor), 1)
        .doOnComplete(() -> raiseFloor(newFloor));
  }

  /** Reads until no event below the new floor can follow, which a log that keeps growing needs. */
  private Flux<LiveEvent> catchUp(LogWalk.Step first, LogWalk rest) {
    long newFloor = first.page().readAt() - source.settle();
    long farEnough = newFloor + 2 * source.settle();
    return sweep(
        rest.steps()
            .startWith(first)
            .takeUntil(
                step -> step.edges().stream().anyMatch(edge -> edge.node().second() > farEnough)),
        newFloor);
  }

  private List<LiveEvent> news(LogWalk.Step step, long newFloor) {
    List<LiveEvent> news = new ArrayList<>();
    for (EventEdge edge : step.edges()) {
      AuditEvent event = edge.node();
      if (unsettled.contains(event.second())
          && !secondsOfEventsHad.containsKey(event.id())
          && filter.matches(event)) {
        if (event.second() >= newFloor) {
          secondsOfEventsHad.put(event.id(), event.second());
        }
        if (event.second() >= start) {
          news.add(new LiveEvent(edge, step.page().entities()));
        }
      }
    }
    return news;
  }

  private void raiseFloor(long floor) {
    unsettled = unsettled.notBefore(floor);
    secondsOfEventsHad.values().removeIf(second -> second < unsettled.from());
    start = TimeRange.EARLIEST;
    if (unsettled.isEmpty()) {
      finished.tryEmitEmpty();
    }
  }
}
