package dev.auditgateway.trail;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.Cursor.Width;
import java.time.Duration;
import java.util.List;
import java.util.LongSummaryStatistics;
import org.jspecify.annotations.Nullable;

/**
 * Chooses a backward walk's windows. It decides only what the walk costs, never what it finds.
 *
 * <p>A window aims to fill most of an upstream page, going by the last one, and grows fast over
 * empty time. One that overflows is given up, but shows where a crowd of events is. The crowd's end
 * is then found by striding up from there, and by halving.
 */
final class WindowSizer {

  private static final long FIRST_WIDTH = Duration.ofHours(1).toSeconds();
  private static final double FILL = 0.9;
  private static final int GROWTH = 8;
  private static final int MOST_PAGES = 4;
  private static final long NO_CROWD = -1;

  private final int pageSize;
  private final long now;

  /** The seconds that are expected to fill most of a page. */
  private long width;

  /** The latest second seen in a window that was given up. */
  private long crowd = NO_CROWD;

  private long stride;
  private boolean lastWasThin;
  private int eventsPassed;

  WindowSizer(int pageSize, long now, @Nullable Width hint) {
    this.pageSize = pageSize;
    this.now = now;
    this.width = hint == null ? FIRST_WIDTH : Math.max(1, hint.seconds());
  }

  Width width() {
    return new Width(width);
  }

  /** The upper part of the unread range that is worth asking for next. */
  TimeRange next(TimeRange unread) {
    long top = top(unread, crowd);
    long from = top - width * pagesPerWindow();
    if (crowd != NO_CROWD && lastWasThin) {
      from = Math.min(from, crowd + 1 + Math.min(stride, (top - crowd - 1) / 2));
    }
    return unread.notBefore(from);
  }

  /** Takes note of a window that was read to its end, with its events sorted by time. */
  void completed(TimeRange window, List<AuditEvent> events) {
    eventsPassed += events.size();
    lastWasThin = events.size() < pageSize / 4.0;
    if (window.from() <= crowd) {
      crowd = NO_CROWD;
    }
    if (crowd != NO_CROWD && lastWasThin) {
      return; // The crowd is the better guide to what lies below.
    }
    // The oldest events are the nearest to the next window.
    int sample = Math.min(events.size(), pageSize);
    long end = sample < events.size() ? events.get(sample).second() : top(window, window.from());
    long extent = Math.max(1, end - window.from());
    width = bounded(extent * Math.min(GROWTH, FILL * pageSize / sample));
  }

  /** Whether to give up an unfinished window, because reading it out looks the dearer way. */
  boolean overflows(TimeRange window, List<AuditEvent> events) {
    if (events.size() < pageSize) {
      return false;
    }
    LongSummaryStatistics lastPage =
        events.subList(events.size() - pageSize, events.size()).stream()
            .mapToLong(AuditEvent::second)
            .summaryStatistics();
    long reached = lastPage.getMax();
    long extent = reached - lastPage.getMin() + 1;
    long secondsLeft = top(window, reached) - reached - 1;
    double pagesInAll = (double) events.size() / pageSize + (double) secondsLeft / extent;
    if (secondsLeft <= 0 || pagesInAll <= pagesPerWindow() + 2) {
      return false;
    }
    // Never so wide that the same window is tried again.
    width = bounded(Math.min(extent * FILL, (double) secondsLeft / pagesPerWindow()));
    stride = bounded(crowd == NO_CROWD ? 4.0 * extent : 4.0 * Math.max(stride, extent));
    crowd = reached;
    return true;
  }

  /** A long walk takes wider windows, since each window ends in a part-filled page. */
  private int pagesPerWindow() {
    return Math.max(1, Math.min(MOST_PAGES, eventsPassed / pageSize / 2));
  }

  /** Where events are expected to end: about now, unless one was seen to be later. */
  private long top(TimeRange range, long latestSeen) {
    return Math.min(range.to(), Math.max(now, latestSeen + 2 * (latestSeen - now)) + 1);
  }

  private static long bounded(double seconds) {
    return Math.max(1, Math.min(Math.round(seconds), TimeRange.LATEST));
  }
}
