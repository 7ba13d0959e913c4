package dev.auditgateway.platform;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Cursor.WindowWidth;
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
  private static final double TARGET_FILL = 0.9;
  private static final int MAX_GROWTH = 16;
  private static final int STRIDE_GROWTH = 4;
  private static final int MAX_PAGES_PER_WINDOW = 4;

  /** Giving a window up wastes a call and takes more, so this many extra pages are read instead. */
  private static final int EXTRA_PAGES_TOLERATED = 2;

  /** Fewer events than these say nothing about how far apart events are. */
  private static final int MIN_SAMPLE = 8;

  private static final int MIN_EVENTS_IN_BURST = 3;
  private static final long NO_BURST = -1;

  private final int pageSize;
  private final long settleSeconds;

  /** The present, or later if the log has proved to go further. */
  private long now;

  /** The seconds that are expected to fill most of a page. */
  private long width;

  /** The latest second seen in a window that was given up, until the walk has passed it. */
  private long burstSecond = NO_BURST;

  private long stride;
  private boolean lastWasSparse;
  private boolean lastOverflowed;
  private int eventsPassed;

  WindowSizer(int pageSize, long settleSeconds, long now, @Nullable WindowWidth shortcut) {
    this.pageSize = pageSize;
    this.settleSeconds = settleSeconds;
    this.now = now;
    this.width = shortcut == null ? FIRST_WIDTH : Math.max(1, shortcut.seconds());
  }

  /** The upper part of the unread range that is worth asking for next. */
  TimeRange next(TimeRange unread) {
    long expectedEnd = expectedEnd(unread, burstSecond);
    long from = expectedEnd - width * pagesPerWindow();
    if (burstSecond != NO_BURST && lastWasSparse) {
      from =
          Math.min(from, burstSecond + 1 + Math.min(stride, (expectedEnd - burstSecond - 1) / 2));
    }
    // Always narrower than the window just given up, so that the walk cannot go round in circles.
    return unread.notBefore(lastOverflowed ? Math.max(from, burstSecond + 1) : from);
  }

  /** Takes note of a window that was read to its end, with its events sorted by time. */
  void completed(TimeRange window, List<AuditEvent> events) {
    eventsPassed += events.size();
    lastOverflowed = false;
    now = Math.max(now, window.from());
    if (burstSecond != NO_BURST && burstSecond < window.from()) {
      long nearBurst =
          events.stream().filter(event -> event.second() < window.from() + width).count();
      lastWasSparse = nearBurst < MIN_EVENTS_IN_BURST;
      return; // The crowd is the better guide to what lies below.
    }
    burstSecond = NO_BURST;
    lastWasSparse = events.size() < pageSize / 4.0;
    // The oldest events are the nearest to the next window.
    int sample = Math.min(events.size(), pageSize);
    long end =
        sample < MIN_SAMPLE
            ? expectedEnd(window, window.from())
            : events.get(sample - 1).second() + 1;
    double growth = Math.min(MAX_GROWTH, TARGET_FILL * pageSize / sample);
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
            .filter(i -> !isMisdated(events, i))
            .mapToLong(i -> events.get(i).second())
            .summaryStatistics();
    if (lastPage.getCount() == 0) {
      return false;
    }
    long reached = lastPage.getMax();
    long extent = reached - lastPage.getMin() + 1;
    long secondsLeft = expectedEnd(window, reached) - reached - 1;
    double pagesInAll = (double) events.size() / pageSize + (double) secondsLeft / extent;
    if (secondsLeft <= 0 || pagesInAll <= pagesPerWindow() + EXTRA_PAGES_TOLERATED) {
      return false;
    }
    // A crowd that began inside the window is likely a burst, which ends soon. Any other may not.
    boolean isNewBurst = lastPage.getMin() - window.from() >= extent;
    if (burstSecond != NO_BURST) {
      stride = bounded((double) STRIDE_GROWTH * Math.max(stride, extent));
    } else {
      stride = isNewBurst ? STRIDE_GROWTH * extent : TimeRange.LATEST;
    }
    width = bounded(extent * TARGET_FILL);
    burstSecond = reached;
    lastOverflowed = true;
    return true;
  }

  /**
   * A misdated event, and one neighbour that cannot be told from it, say nothing about the pace.
   */
  private boolean isMisdated(List<AuditEvent> events, int index) {
    long second = events.get(index).second();
    return (index > 0 && second < events.get(index - 1).second() - settleSeconds)
        || (index + 1 < events.size() && second > events.get(index + 1).second() + settleSeconds);
  }

  /** The hint for a walk that goes on below the last completed window. */
  WindowWidth widthBelowWindow() {
    return new WindowWidth(width);
  }

  /** The hint for a walk that goes on from one of that window's events, with those below known. */
  WindowWidth widthBelow(int index, TimeRange window, List<AuditEvent> events) {
    // Less than a full page, to leave room for the rest of the seconds at both ends.
    int wanted = (int) Math.ceil(TARGET_FILL * TARGET_FILL * pageSize);
    long expectedEnd = events.get(index).second() + 1;
    if (index >= wanted) {
      return new WindowWidth(expectedEnd - events.get(index - wanted).second());
    }
    return new WindowWidth(
        bounded(expectedEnd - window.from() + (double) width * (wanted - index) / wanted));
  }

  /** A long walk takes wider windows, since each window ends in a part-filled page. */
  private int pagesPerWindow() {
    return Math.max(1, Math.min(MAX_PAGES_PER_WINDOW, eventsPassed / pageSize / 2));
  }

  /** Where events are expected to end: about now, unless one was seen to be later. */
  private long expectedEnd(TimeRange range, long latestSeen) {
    return Math.min(range.to(), Math.max(now, latestSeen + 2 * (latestSeen - now)) + 1);
  }

  private static long bounded(double seconds) {
    return Math.max(1, Math.min(Math.round(seconds), TimeRange.LATEST));
  }
}
