package dev.auditgateway.auditlog;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.index.EventIndex;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.LiveTail;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.platform.PageSources;
import dev.auditgateway.platform.TailUpdate;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventIds;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.LiveEvent;
import dev.auditgateway.upstream.Freshness;
import dev.auditgateway.upstream.PlatformClock;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Turns the shared poller's updates into one subscriber's events.
 *
 * <p>After each update, the subscriber has been sent every event that the update had seen. So a
 * subscriber that keeps up needs no memory of its own. A subscriber that starts in the past, or
 * falls behind, reads the log for itself until it has caught up.
 */
final class SubscriptionReader {
  private final ReadContext context;
  private final EventFilter filter;
  private final LiveTail tail;
  private final @Nullable EventIndex index;
  private final PlatformClock platformClock;
  private final PageSource source;
  private final EntityDirectory directory = new EntityDirectory(List.of());

  /** The second of each event that was sent before the poller found it, by the event's id. */
  private final Map<String, Long> emittedEarly = new HashMap<>();

  /** The {@link EventIds#compact} ids that the cursor lists, whose events the subscriber has. */
  private final Set<Long> listedInCursor = new HashSet<>();

  private final Sinks.Empty<Void> finished = Sinks.empty();
  private @Nullable TailUpdate lastUpdate;

  SubscriptionReader(
      ReadContext context,
      EventFilter filter,
      PageSources sources,
      LiveTail tail,
      @Nullable EventIndex index,
      PlatformClock platformClock) {
    this.context = context;
    this.filter = filter;
    this.tail = tail;
    this.index = index;
    this.platformClock = platformClock;
    PageSource platform = sources.forCaller(context, Freshness.FRESH);
    this.source =
        platform.withFetcher(
            query ->
                platform
                    .fetch(query)
                    .doOnSubscribe(fetching -> context.heap().releaseAll())
                    .doOnNext(this::chargeOnlyFor)
                    .retryWhen(tail.retryThroughOutages()));
  }

  /**
   * Emits events until the filter's maximum has settled. The events start at the given instant of
   * the gateway's clock, or else after the cursor, or else at the filter's minimum.
   */
  Flux<LiveEvent> read(@Nullable Instant startAt, @Nullable Cursor after) {
    // The walk is not told of these ids, since it would blame the platform for repeating them.
    listedInCursor.addAll(after == null ? List.of() : after.emittedIds());
    Cursor place = after == null ? null : after.withRecentIds(List.of());
    // A slow subscriber misses updates but no events, because it then reads the log for itself.
    return tail.updates(context.caller())
        .onBackpressureLatest()
        .takeUntilOther(finished.asMono())
        .concatMap(
            update ->
                (lastUpdate == null ? start(startAt, place, update) : since(lastUpdate, update))
                    .doOnComplete(() -> advanceTo(update)));
  }

  /**
   * Starts the events. This waits for the first update, because only then is the platform's clock
   * known.
   */
  private Flux<LiveEvent> start(
      @Nullable Instant startAt, @Nullable Cursor after, TailUpdate first) {
    long now = platformClock.now();
    return startAt != null
        ? startAt(platformClock.secondAt(startAt), now, first)
        : startAfter(after, now, first);
  }

  private Flux<LiveEvent> startAt(long second, long now, TailUpdate update) {
    // A future-dated event may have appeared at any time. Treat it as old, except after an outage.
    boolean wasDelayed = now > second + PlatformClock.MARGIN_SECONDS;
    TimeRange range =
        filter
            .range()
            .notBefore(second)
            .before(wasDelayed ? TimeRange.LATEST : now + PlatformClock.MARGIN_SECONDS);
    List<LiveEvent> polled =
        update.latest().stream()
            .filter(event -> range.contains(event.edge().node().second()))
            .toList();
    boolean isComplete =
        second >= update.floor()
            && update.seen().values().stream().filter(range::contains).count() == polled.size();
    return isComplete ? select(polled) : read(source, range, null, update);
  }

  private Flux<LiveEvent> startAfter(@Nullable Cursor cursor, long now, TailUpdate update) {
    if (cursor == null) {
      return read(source, filter.range(), null, update);
    }
    String id = cursor.eventId();
    if (id != null) {
      emittedEarly.put(id, cursor.second());
    }
    // If the cursor's only date is in the future, resuming from that date would skip new events.
    if (cursor.earliestTime() > now + source.settleSeconds() + PlatformClock.MARGIN_SECONDS) {
      return read(source, filter.range().notBefore(update.floor()), null, update);
    }
    // Events that arrived late while the subscriber was away may be dated well before the cursor.
    PageSource lenient = source.withSettleSeconds(source.sweepSeconds());
    return skipEventsUpTo(cursor, update).thenMany(read(lenient, filter.range(), cursor, update));
  }

  /**
   * Marks the events up to a very recent cursor as sent. Otherwise the poller might find them
   * later, and they would be sent again.
   */
  private Mono<Void> skipEventsUpTo(Cursor cursor, TailUpdate update) {
    if (!cursor.isAtEvent()
        || update.seen().containsKey(cursor.eventId())
        || cursor.latestTime() < update.floor()) {
      return Mono.empty();
    }
    TimeRange around =
        new TimeRange(
            cursor.earliestTime() - source.settleSeconds(),
            cursor.anchorOrSelf().second() + source.settleSeconds() + 1);
    Map<String, Long> passed = new HashMap<>();
    return PlatformLogView.cursorsIn(around, source)
        .doOnNext(listed -> passed.put(requireNonNull(listed.eventId()), listed.second()))
        .any(listed -> Objects.equals(listed.eventId(), cursor.anchorOrSelf().eventId()))
        .filter(found -> found) // If the cursor's event is gone, a repeat is better than a gap.
        .doOnNext(found -> emittedEarly.putAll(passed))
        .then();
  }

  /**
   * Emits what is new since the last update. For the final update the log is read again, to find
   * what the next sweep would have found.
   */
  private Flux<LiveEvent> since(TailUpdate last, TailUpdate update) {
    List<LiveEvent> newEvents = update.eventsAfter(last.found());
    return newEvents != null && !isLast(update)
        ? select(newEvents)
        : read(source, filter.range().notBefore(last.floor()), null, update);
  }

  /**
   * Reads just past what the update has seen, so that the read ends even while the log keeps
   * growing.
   */
  private Flux<LiveEvent> read(
      PageSource pages, TimeRange range, @Nullable Cursor after, TailUpdate update) {
    EventPageRequest request = EventPageRequest.all(filter.in(range), false, after);
    return Flux.using(
        () -> LogView.openForSubscription(context, pages, index, directory, platformClock.now()),
        log -> read(log.walk(request), update));
  }

  private Flux<LiveEvent> read(LogWalk walk, TailUpdate update) {
    if (walk.isFinished()) {
      return Flux.empty();
    }
    AtomicLong stopAfter = new AtomicLong(Long.MAX_VALUE);
    // The next page is fetched only after this one has been sent, so a slow reader holds one page.
    return Mono.defer(() -> step(walk))
        .doOnNext(
            step ->
                stopAfter.accumulateAndGet(
                    step.page().readAt() + source.settleSeconds() + PlatformClock.MARGIN_SECONDS,
                    Math::min))
        .flatMapIterable(this::toLiveEvents)
        .repeat(
            () ->
                !walk.isFinished()
                    && !(walk.hasMoved() && walk.cursor().earliestTime() > stopAfter.get()))
        .filter(this::isNew)
        .doOnNext(
            live -> {
              AuditEvent event = live.edge().node();
              if (event.second() >= update.floor() && !update.seen().containsKey(event.id())) {
                emittedEarly.put(event.id(), event.second());
              }
            });
  }

  private Mono<LogWalk.Step> step(LogWalk walk) {
    boolean isCall = walk.needsCall();
    Mono<LogWalk.Step> step = walk.advance(Integer.MAX_VALUE);
    return isCall ? step : step.doOnNext(fromIndex -> chargeOnlyFor(fromIndex.page()));
  }

  /** A large page stays charged until the next page is asked for. */
  private void chargeOnlyFor(UpstreamPage page) {
    context.heap().releaseAll();
    context.heap().hold(HeapSizes.ofLarge(page));
  }

  private List<LiveEvent> toLiveEvents(LogWalk.Step step) {
    List<Entity> rows = directory.drain().rows();
    return step.edges().stream().map(edge -> new LiveEvent(edge, rows)).toList();
  }

  private Flux<LiveEvent> select(List<LiveEvent> polled) {
    if (polled.isEmpty()) {
      return Flux.empty();
    }
    return Mono.using(
            () -> LogView.open(context, source, index, directory, platformClock.now()),
            log -> log.select(polled, filter))
        .flatMapIterable(selected -> selected)
        .filter(this::isNew);
  }

  private boolean isNew(LiveEvent live) {
    AuditEvent event = live.edge().node();
    return !emittedEarly.containsKey(event.id())
        && !listedInCursor.contains(EventIds.compact(event.id()))
        && (lastUpdate == null || !lastUpdate.seen().containsKey(event.id()));
  }

  private void advanceTo(TailUpdate update) {
    context.heap().releaseAll();
    lastUpdate = update;
    emittedEarly
        .entrySet()
        .removeIf(
            event ->
                event.getValue() < update.floor() || update.seen().containsKey(event.getKey()));
    if (isLast(update)) {
      finished.tryEmitEmpty();
    }
  }

  private boolean isLast(TailUpdate update) {
    return filter.range().to() <= update.readAt() - source.settleSeconds();
  }
}
