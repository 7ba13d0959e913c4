package dev.auditgateway.platform;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.Cursor.WindowWidth;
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
 * Walks newest first: by timestamp and, within a second, in the reverse of the platform's order.
 *
 * <p>The platform can only be read forward. So this walk reads a <i>window</i> of time that ends at
 * its cursor, and buffers the events. Once it has the whole window, it sorts the events by second,
 * emits them in reverse, and moves its cursor to the window's start. {@link WindowSizer} chooses
 * each width, and abandons a window that proves too full in favour of a narrower window.
 *
 * <p>For example, at 12:00, with A and B at 11:10, C at 11:57 and D at 11:59:
 *
 * <pre>
 * window           the platform lists   emitted
 * 11:56 onwards    C D                  D C
 * 10:52 to 11:56   A B                  B A      (wider, since the first was nearly empty)
 * </pre>
 *
 * The windows depend only on the log and the starting cursor, so sibling walks ask for the same
 * pages and can share them.
 */
final class BackwardWalk implements LogWalk {

  private final PageSource source;
  private final HeapAccount heap;
  private final EventFilter filter;
  private final WindowSizer sizer;
  private final @Nullable Cursor until;
  private final List<AuditEvent> windowEvents = new ArrayList<>();

  /**
   * Whether each buffered event matches, by id. An event is tested when its page arrives, because
   * the test needs that page's side tables.
   */
  private final Map<String, Boolean> matches = new HashMap<>();

  private TimeRange unread;
  private TimeRange window;
  private RangeScan windowScan;
  private Cursor current;
  private boolean moved;

  /** Both cursors are exclusive, and may lie outside the filter's range. */
  BackwardWalk(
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
    this.current = after != null ? after : Cursor.before(range.to(), null);
    this.unread =
        range
            .before(current.second() + (current.isAtEvent() ? 1 : 0))
            .notBefore(until == null ? TimeRange.EARLIEST : until.second());
    // A cursor may come from a platform whose clock is ahead.
    long latest =
        current.isAtEvent() || current.shortcut() != null ? Math.max(now, current.second()) : now;
    this.sizer =
        new WindowSizer(
            source.pageSize(),
            source.settleSeconds(),
            latest,
            current.shortcut() instanceof WindowWidth width ? width : null);
    this.window = sizer.next(unread);
    this.windowScan = new RangeScan(source, window);
  }

  @Override
  public Mono<Step> advance(int wanted) {
    return windowScan.next().map(page -> new Step(onPage(page), page));
  }

  private List<EventEdge> onPage(UpstreamPage page) {
    Predicate<AuditEvent> matcher = filter.matcher(page.entities());
    for (AuditEvent event : page.events()) {
      if (matches.putIfAbsent(event.id(), matcher.test(event)) == null) {
        heap.retain(event);
        windowEvents.add(event);
      }
    }
    if (windowScan.listed() > windowEvents.size()) {
      source.anomalies().reportRepeatedId();
    }
    List<EventEdge> edges = List.of();
    if (windowScan.isFinished() || hasReachedCursor(page.events())) {
      edges = emitWindow();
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

  /** In a one-second window, the events after the cursor's event have already been emitted. */
  private boolean hasReachedCursor(List<AuditEvent> read) {
    return window.to() - window.from() == 1
        && (until == null || until.second() != current.second())
        && read.stream().anyMatch(current::isAt);
  }

  private List<EventEdge> emitWindow() {
    // The sort is stable, so each second keeps the platform's order.
    windowEvents.sort(Comparator.comparingLong(AuditEvent::second));
    sizer.completed(window, windowEvents);

    // If a cursor's event is gone, its whole second is emitted: a repeat is better than a gap.
    int end = indexOf(current).orElse(windowEvents.size());
    int start = indexOf(until).orElse(-1);
    List<EventEdge> edges = new ArrayList<>();
    for (int i = end - 1; i > start; i--) {
      AuditEvent event = windowEvents.get(i);
      if (matches.getOrDefault(event.id(), false)) {
        edges.add(
            new EventEdge(event, Cursor.at(event, sizer.widthBelow(i, window, windowEvents))));
      }
    }
    unread = unread.before(window.from());
    current = Cursor.before(window.from(), sizer.widthBelowWindow());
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
  public Cursor cursor() {
    return current;
  }

  @Override
  public boolean hasMoved() {
    return moved;
  }

  @Override
  public boolean hasBufferedEvents() {
    return !windowEvents.isEmpty();
  }
}
