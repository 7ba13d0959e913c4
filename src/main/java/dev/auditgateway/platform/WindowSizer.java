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
 * Chooses a {@link BackwardWalk}'s windows. The choice affects only what the walk costs, and never
 * what the walk finds.
 *
 * <p>A window aims to fill most of an upstream page, judging by the previous window, and grows fast
 * over empty time. A window that overflows is abandoned, but shows where a burst of events is. The
 * burst's end is then found by taking growing strides forward from there, and by bisection.
 */
final class WindowSizer {

  private static final long FIRST_WIDTH = Duration.ofMinutes(4).toSeconds();
  private static final double TARGET_FILL = 0.9;
  private static final int MAX_GROWTH = 16;
  private static final int STRIDE_GROWTH = 4;
  private static final int MAX_PAGES_PER_WINDOW = 4;

  /** Abandoning a window costs calls too, so up to this many extra pages are read instead. */
  private static final int EXTRA_PAGES_TOLERATED = 2;

  /** Fewer events than this say nothing about the density. */
  private static final int MIN_SAMPLE = 8;

  private static final int MIN_EVENTS_IN_BURST = 3;
  private static final long NO_BURST = -1;

  private final int pageSize;
  private final long settleSeconds;

  /** The present, or later if the log has proved to extend further. */
  private long now;

  /** The seconds that are expected to fill most of a page. */
  private long width;

  /** The latest second seen in an abandoned window, until the walk has passed it. */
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

  /** The next window: the latest part of the unread range. */
  TimeRange next(TimeRange unread) {
    long expectedEnd = expectedEnd(unread, burstSecond);
    long from = expectedEnd - width * pagesPerWindow();
    if (burstSecond != NO_BURST && lastWasSparse) {
      from =
          Math.min(from, burstSecond + 1 + Math.min(stride, (expectedEnd - burstSecond - 1) / 2));
    }
    // The window is always narrower than one that was just abandoned, so the walk cannot loop.
    return unread.notBefore(lastOverflowed ? Math.max(from, burstSecond + 1) : from);
  }

  /** Records a window that was read to its end. Its events are sorted by time. */
  void completed(TimeRange window, List<AuditEvent> events) {
    eventsPassed += events.size();
    lastOverflowed = false;
    now = Math.max(now, window.from());
    if (burstSecond != NO_BURST && burstSecond < window.from()) {
      long nearBurst =
          events.stream().filter(event -> event.second() < window.from() + width).count();
      lastWasSparse = nearBurst < MIN_EVENTS_IN_BURST;
      return; // The burst is the better guide to what lies before this window.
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

  /** Whether to abandon an unfinished window, because finishing it seems to cost more. */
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
    // A burst that began inside the window probably ends soon, but an earlier burst may go on.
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
   * Returns true for a misdated event and also for one of its neighbours, since the two cannot be
   * told apart.
   */
  private boolean isMisdated(List<AuditEvent> events, int index) {
    long second = events.get(index).second();
    return (index > 0 && second < events.get(index - 1).second() - settleSeconds)
        || (index + 1 < events.size() && second > events.get(index + 1).second() + settleSeconds);
  }

  /** The width for a walk that resumes before the last completed window. */
  WindowWidth widthBelowWindow() {
    return new WindowWidth(width);
  }

  /** The width for a walk that resumes from one of that window's events. */
  WindowWidth widthBelow(int index, TimeRange window, List<AuditEvent> events) {
    // Less than a full page, to allow for the other events in the seconds at both ends.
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

  /** Where events are expected to end: about now, unless an event was seen with a later date. */
  private long expectedEnd(TimeRange range, long latestSeen) {
    return Math.min(range.to(), Math.max(now, latestSeen + 2 * (latestSeen - now)) + 1);
  }

  private static long bounded(double seconds) {
    return Math.max(1, Math.min(Math.round(seconds), TimeRange.LATEST));
  }
}
