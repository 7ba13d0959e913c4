package dev.auditgateway.platform;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Cursor.Width;
import java.time.Duration;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses a backward walk's windows. It decides only what the walk costs, never what it finds.
 *
 * <p>A window aims to fill most of an upstream page, going by the last one, and grows fast over
 * empty time. One that overflows is given up, but shows where a crowd of events is. If the crowd
 * does not reach the top, its end is found by striding up from there, and by halving.
 */
final class WindowSizer {

  private static final long FIRST_WIDTH = Duration.ofMinutes(4).toSeconds();
  private static final double FILL = 0.9;
  private static final int MOST_GROWTH = 16;
  private static final int STRIDE_GROWTH = 4;
  private static final int MOST_PAGES = 4;

  /** Giving a window up wastes a call and takes more, so this many extra pages are read instead. */
  private static final int TOLERATED_PAGES = 2;

  /** Fewer events than these say nothing about how far apart events are. */
  private static final int FEWEST_TO_MEASURE = 8;

  private static final int FEWEST_IN_A_CROWD = 3;
  private static final long NO_CROWD = -1;

  private final int pageSize;
  private final long settle;

  /** The present, or later if the log has proved to go further. */
  private long now;

  /** The seconds that are expected to fill most of a page. */
  private long width;

  /** The latest second seen in a window that was given up, until the walk has passed it. */
  private long crowd = NO_CROWD;

  private long stride;
  private boolean lastWasThin;
  private boolean lastOverflowed;
  private int eventsPassed;

  WindowSizer(int pageSize, long settle, long now, @Nullable Width hint) {
    this.pageSize = pageSize;
    this.settle = settle;
    this.now = now;
    this.width = hint == null ? FIRST_WIDTH : Math.max(1, hint.seconds());
  }

  /** The upper part of the unread range that is worth asking for next. */
  TimeRange next(TimeRange unread) {
    long top = top(unread, crowd);
    long from = top - width * pagesPerWindow();
    if (crowd != NO_CROWD && lastWasThin) {
      from = Math.min(from, crowd + 1 + Math.min(stride, (top - crowd - 1) / 2));
    }
    // Always narrower than the window just given up, so that the walk cannot go round in circles.
    return unread.notBefore(lastOverflowed ? Math.max(from, crowd + 1) : from);
  }

  /** Takes note of a window that was read to its end, with its events sorted by time. */
  void completed(TimeRange window, List<AuditEvent> events) {
    eventsPassed += events.size();
    lastOverflowed = false;
    now = Math.max(now, window.from());
    if (crowd != NO_CROWD && crowd < window.from()) {
      long nearCrowd =
          events.stream().filter(event -> event.second() < window.from() + width).count();
      lastWasThin = nearCrowd < FEWEST_IN_A_CROWD;
      return; // The crowd is the better guide to what lies below.
    }
    crowd = NO_CROWD;
    lastWasThin = events.size() < pageSize / 4.0;
    // The oldest events are the nearest to the next window.
    int sample = Math.min(events.size(), pageSize);
    long end =
        sample < FEWEST_TO_MEASURE
            ? top(window, window.from())
            : events.get(sample - 1).second() + 1;
    double growth = Math.min(MOST_GROWTH, FILL * pageSize / sample);
    width = bounded((end - window.from()) * growth);
    if (events.isEmpty()) {
      width = Math.max(width, FIRST_WIDTH);
    }
  }

  /** Whether to give up an unfinished window, because reading it out looks the dearer way. */
  boolean overflows(TimeRange window, List<AuditEvent> events) {
    if (events.size() < pageSize) {
      return false;
    }
    LongSummaryStatistics lastPage =
        IntStream.range(events.size() - pageSize, events.size())
            .filter(i -> !isOutOfStep(events, i))
            .mapToLong(i -> events.get(i).second())
            .summaryStatistics();
    if (lastPage.getCount() == 0) {
      return false;
    }
    long reached = lastPage.getMax();
    long extent = reached - lastPage.getMin() + 1;
    long secondsLeft = top(window, reached) - reached - 1;
    double pagesInAll = (double) events.size() / pageSize + (double) secondsLeft / extent;
    if (secondsLeft <= 0 || pagesInAll <= pagesPerWindow() + TOLERATED_PAGES) {
      return false;
    }
    // A crowd that began inside the window is likely a burst, which ends soon. Any other may not.
    boolean isNewBurst = lastPage.getMin() - window.from() >= extent;
    if (crowd != NO_CROWD) {
      stride = bounded((double) STRIDE_GROWTH * Math.max(stride, extent));
    } else {
      stride = isNewBurst ? STRIDE_GROWTH * extent : TimeRange.LATEST;
    }
    width = bounded(extent * FILL);
    crowd = reached;
    lastOverflowed = true;
    return true;
  }

  /**
   * A misdated event, and one neighbour that cannot be told from it, say nothing about the pace.
   */
  private boolean isOutOfStep(List<AuditEvent> events, int index) {
    long second = events.get(index).second();
    return (index > 0 && second < events.get(index - 1).second() - settle)
        || (index + 1 < events.size() && second > events.get(index + 1).second() + settle);
  }

  /** The hint for a walk that goes on below the last completed window. */
  Width widthBelowWindow() {
    return new Width(width);
  }

  /** The hint for a walk that goes on from one of that window's events, with those below known. */
  Width widthBelow(int index, TimeRange window, List<AuditEvent> events) {
    // Less than a full page, to leave room for the rest of the seconds at both ends.
    int wanted = (int) Math.ceil(FILL * FILL * pageSize);
    long top = events.get(index).second() + 1;
    if (index >= wanted) {
      return new Width(top - events.get(index - wanted).second());
    }
    return new Width(bounded(top - window.from() + (double) width * (wanted - index) / wanted));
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
