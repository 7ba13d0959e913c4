package dev.auditgateway.platform;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.Cursor.Width;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Walks from the latest timestamp down and, within a second, against the upstream's order.
 *
 * <p>The upstream only goes forward, so this reads a window of time below its place and hands it
 * out, reversed, only once it has all of it. The windows depend on nothing but the log and the
 * start, so that sibling walks ask for the same pages.
 */
public final class BackwardWalk implements LogWalk {

  private final PageSource source;
  private final HeapAccount heap;
  private final EventFilter filter;
  private final WindowSizer sizer;
  private final @Nullable Cursor until;
  private final List<AuditEvent> windowEvents = new ArrayList<>();

  /** Whether each of the window's events matches, by id. The page that it came in has the names. */
  private final Map<String, Boolean> matches = new HashMap<>();

  private TimeRange unread;
  private TimeRange window;
  private RangeScan windowScan;
  private Cursor place;
  private boolean moved;

  /** Both cursors are exclusive, and may lie outside the filter's range. */
  public BackwardWalk(
      PageSource source,
      HeapAccount heap,
      EventFilter filter,
      @Nullable Cursor after,
      @Nullable Cursor until,
      long now) {
    TimeRange range = filter.rangeToRead();
    this.source = source;
    this.filter = filter;
    this.heap = heap;
    this.until = until;
    this.place = after != null ? after : Cursor.before(range.to(), null);
    this.unread =
        range
            .before(place.second() + (place.isAtEvent() ? 1 : 0))
            .notBefore(until == null ? TimeRange.EARLIEST : until.second());
    // A cursor may come from an upstream whose clock is ahead.
    long latest = place.isAtEvent() || place.hint() != null ? Math.max(now, place.second()) : now;
    this.sizer =
        new WindowSizer(
            source.pageSize(),
            source.settle(),
            latest,
            place.hint() instanceof Width width ? width : null);
    this.window = sizer.next(unread);
    this.windowScan = new RangeScan(source, window);
  }

  @Override
  public Mono<Step> advance(int wanted) {
    return windowScan.next().map(page -> new Step(take(page), page));
  }

  private List<EventEdge> take(UpstreamPage page) {
    Predicate<AuditEvent> wanted = filter.matcher(page.entities());
    for (AuditEvent event : page.events()) {
      if (matches.putIfAbsent(event.id(), wanted.test(event)) == null) {
        heap.retain(event);
        windowEvents.add(event);
      }
    }
    if (windowScan.listed() > windowEvents.size()) {
      source.anomalies().reportRepeatedId();
    }
    List<EventEdge> edges = List.of();
    if (windowScan.isFinished() || holdsAllBelowPlace(page.events())) {
      edges = handOutWindow();
    } else if (!sizer.overflows(window, windowEvents)) {
      return edges;
    }
    windowEvents.forEach(heap::release);
    windowEvents.clear();
    matches.clear();
    window = sizer.next(unread);
    windowScan = new RangeScan(source, window);
    return edges;
  }

  /** In a window of one second, whatever follows the cursor's event has been handed out before. */
  private boolean holdsAllBelowPlace(List<AuditEvent> read) {
    return window.to() - window.from() == 1
        && (until == null || until.second() != place.second())
        && read.stream().anyMatch(place::isAt);
  }

  private List<EventEdge> handOutWindow() {
    // The sort is stable, so each second keeps the upstream's order.
    windowEvents.sort(Comparator.comparingLong(AuditEvent::second));
    sizer.completed(window, windowEvents);

    // If a cursor's event is gone, its whole second is handed out: a repeat is better than a gap.
    int top = indexOf(place).orElse(windowEvents.size());
    int bottom = indexOf(until).orElse(-1);
    List<EventEdge> edges = new ArrayList<>();
    for (int i = top - 1; i > bottom; i--) {
      AuditEvent event = windowEvents.get(i);
      if (matches.getOrDefault(event.id(), false)) {
        edges.add(
            new EventEdge(event, Cursor.at(event, sizer.widthBelow(i, window, windowEvents))));
      }
    }
    unread = unread.before(window.from());
    place = Cursor.before(window.from(), sizer.widthBelowWindow());
    moved = true;
    return edges;
  }

  private OptionalInt indexOf(@Nullable Cursor cursor) {
    return cursor == null || !cursor.isAtEvent()
        ? OptionalInt.empty()
        : IntStream.range(0, windowEvents.size())
            .filter(i -> cursor.isAt(windowEvents.get(i)))
            .findFirst();
  }

  @Override
  public boolean isFinished() {
    return unread.isEmpty();
  }

  @Override
  public Cursor place() {
    return place;
  }

  @Override
  public boolean hasMoved() {
    return moved;
  }

  @Override
  public boolean isHoldingBack() {
    return !windowEvents.isEmpty();
  }
}
