package dev.auditgateway.auditlog;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.ForwardWalk;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.platform.TailUpdate;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.LiveEvent;
import dev.auditgateway.upstream.PlatformClock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * One subscriber's place in the live log. It has had every event that some shared update had seen,
 * and a few that it read for itself, so a subscriber that keeps up needs no memory of its own.
 */
final class SubscriptionReader {
  private final PageSource source;
  private final Callable<LogView> openLog;
  private final EventFilter filter;

  /** The seconds of the events it has had that the poller has yet to find, by id. */
  private final Map<String, Long> ahead = new HashMap<>();

  private final Sinks.Empty<Void> finished = Sinks.empty();
  private @Nullable TailUpdate base;

  SubscriptionReader(PageSource source, Callable<LogView> openLog, EventFilter filter) {
    this.openLog = openLog;
    this.source = source;
    this.filter = filter;
  }

  /**
   * The events of each update in turn, until the filter's maximum has settled.
   *
   * @param start gives those of the first update: {@link #startAt} or {@link #startAfter}
   */
  Flux<Flux<LiveEvent>> follow(
      Flux<TailUpdate> updates, Function<TailUpdate, Flux<LiveEvent>> start) {
    return updates
        .takeUntilOther(finished.asMono())
        .map(
            update ->
                Flux.defer(() -> base == null ? start.apply(update) : since(base, update))
                    .doOnComplete(() -> moveTo(update)));
  }

  /**
   * Starts at the second in which the subscription began.
   *
   * @param now the platform's second
   */
  Flux<LiveEvent> startAt(long second, long now, TailUpdate update) {
    // An event from the future may be of any age. It is taken as old, except after an outage.
    boolean wasDelayed = now > second + PlatformClock.MARGIN_SECONDS;
    TimeRange range =
        filter
            .range()
            .notBefore(second)
            .before(wasDelayed ? TimeRange.LATEST : now + PlatformClock.MARGIN_SECONDS);
    List<LiveEvent> atHand =
        update.latest().stream()
            .filter(event -> range.contains(event.edge().node().second()))
            .toList();
    boolean isAll =
        second >= update.floor()
            && update.seen().values().stream().filter(range::contains).count() == atHand.size();
    return isAll ? wantedOf(atHand) : read(source, range, null, update);
  }

  /** Starts after a cursor or, with none, at the filter's minimum. */
  Flux<LiveEvent> startAfter(@Nullable Cursor cursor, long now, TailUpdate update) {
    if (cursor == null) {
      return read(source, filter.range(), null, update);
    }
    String id = cursor.eventId();
    if (id != null) {
      ahead.put(id, cursor.second());
    }
    // A cursor that knows only its event's date, which is in the future, must not hide the present.
    if (cursor.earliestTime() > now + source.settle() + PlatformClock.MARGIN_SECONDS) {
      return read(source, filter.range().notBefore(update.floor()), null, update);
    }
    // Late events that were appended while it was away may be dated well before the cursor.
    PageSource lenient = source.withSettle(source.sweep());
    return passOver(cursor, update).thenMany(read(lenient, filter.range(), cursor, update));
  }

  /** A very recent cursor may be beyond events that the poller has yet to find. */
  private Mono<Void> passOver(Cursor cursor, TailUpdate update) {
    if (!cursor.isAtEvent()
        || update.seen().containsKey(cursor.eventId())
        || cursor.latestTime() < update.floor()) {
      return Mono.empty();
    }
    TimeRange around =
        new TimeRange(
            cursor.earliestTime() - source.settle(),
            cursor.marker().second() + source.settle() + 1);
    Map<String, Long> passed = new HashMap<>();
    return new ForwardWalk(source, around)
        .steps()
        .concatMapIterable(LogWalk.Step::edges, 1)
        .map(EventEdge::node)
        .doOnNext(event -> passed.put(event.id(), event.second()))
        .any(cursor.marker()::isAt)
        .filter(found -> found) // Otherwise a repeat is better than a gap.
        .doOnNext(found -> ahead.putAll(passed))
        .then();
  }

  /** The last update gets a reading of its own, which finds what the next sweep would have. */
  private Flux<LiveEvent> since(TailUpdate last, TailUpdate update) {
    List<LiveEvent> news = update.newsAfter(last.found());
    return news != null && !isLast(update)
        ? wantedOf(news)
        : read(source, filter.range().notBefore(last.floor()), null, update);
  }

  /**
   * Reads past all that the update has seen, and no further, which a log that keeps growing needs.
   */
  private Flux<LiveEvent> read(
      PageSource pages, TimeRange range, @Nullable Cursor after, TailUpdate update) {
    EventPageRequest request = EventPageRequest.all(filter.in(range), false, after);
    return Flux.using(openLog, log -> read(log.walk(request, pages), update));
  }

  private Flux<LiveEvent> read(LogWalk walk, TailUpdate update) {
    if (walk.isFinished()) {
      return Flux.empty();
    }
    AtomicLong farEnough = new AtomicLong(Long.MAX_VALUE);
    // The next page is fetched only once this one has been sent, so a slow reader holds just one.
    return Mono.defer(() -> walk.advance(Integer.MAX_VALUE))
        .doOnNext(
            step ->
                farEnough.accumulateAndGet(
                    step.page().readAt() + source.settle() + PlatformClock.MARGIN_SECONDS,
                    Math::min))
        .flatMapIterable(
            step ->
                step.edges().stream()
                    .map(edge -> new LiveEvent(edge, step.page().entities()))
                    .toList())
        .repeat(
            () ->
                !walk.isFinished()
                    && !(walk.hasMoved() && walk.place().earliestTime() > farEnough.get()))
        .filter(this::isNew)
        .doOnNext(
            live -> {
              AuditEvent event = live.edge().node();
              if (event.second() >= update.floor() && !update.seen().containsKey(event.id())) {
                ahead.put(event.id(), event.second());
              }
            });
  }

  private Flux<LiveEvent> wantedOf(List<LiveEvent> shared) {
    return Flux.fromIterable(shared)
        .filter(live -> isNew(live) && filter.matcher(live.entities()).test(live.edge().node()));
  }

  private boolean isNew(LiveEvent live) {
    AuditEvent event = live.edge().node();
    return !ahead.containsKey(event.id()) && (base == null || !base.seen().containsKey(event.id()));
  }

  private void moveTo(TailUpdate update) {
    base = update;
    ahead
        .entrySet()
        .removeIf(
            had -> had.getValue() < update.floor() || update.seen().containsKey(had.getKey()));
    if (isLast(update)) {
      finished.tryEmitEmpty();
    }
  }

  private boolean isLast(TailUpdate update) {
    return filter.range().to() <= update.readAt() - source.settle();
  }
}
