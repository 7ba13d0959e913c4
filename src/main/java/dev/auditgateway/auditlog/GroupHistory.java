package dev.auditgateway.auditlog;

import com.carrotsearch.hppc.LongArrayList;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Alert;
import dev.auditgateway.query.Threshold;
import java.util.Arrays;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Decides which of one group's events raise an alert. The events are added in the order of their
 * arrival, and counted by their dates.
 *
 * <p>A <i>window</i> is as long as the threshold's {@code within}, and ends at the date of an
 * event. A new event raises an alert for the earliest window that has this event, has at least
 * {@code count} events, and overlaps no window of an earlier alert. An event that comes in order
 * lies in only one window, which ends at its own date. A late event may complete a window that ends
 * later. For example, with 3 events within 10 minutes:
 *
 * <pre>
 * arrives   dated   raises
 * 1st       9:00
 * 2nd       9:08
 * 3rd       9:04    an alert for the window that ends at 9:08
 * 4th       9:09    nothing, since its window overlaps the first
 * 5th       9:15    nothing, for the same reason
 * 6th       9:18    an alert for the window that ends at 9:18
 * </pre>
 *
 * <p>The history keeps the end of every alert's window, but the dates of only the latest events.
 */
final class GroupHistory {

  /** Dates are kept for this long beyond a window, so that ordinary disorder needs no look-up. */
  private static final long SLACK_SECONDS = 600;

  /** This many of the latest dates are not trusted to tell the time, since a date may be wrong. */
  private static final int DOUBTFUL_DATES = 8;

  private final Threshold threshold;
  private final long within;
  private final @Nullable String key;

  /** The sorted dates of all the events from {@link #keptFrom} on. */
  private final LongArrayList seconds = new LongArrayList();

  /** The sorted ends of the alerts' windows. */
  private final LongArrayList alertEnds = new LongArrayList(0);

  private long keptFrom = Long.MIN_VALUE;

  GroupHistory(Threshold threshold, @Nullable String key) {
    this.threshold = threshold;
    this.within = threshold.within().toSeconds();
    this.key = key;
  }

  /**
   * Adds the group's next event. Returns the alert that the event raises, or null.
   *
   * @param earlierEvents gives the dates, in any order, of the events of a range that were added
   *     before this one. It is called only if those dates are no longer kept.
   */
  @Nullable Alert add(long second, Function<TimeRange, LongArrayList> earlierEvents) {
    TimeRange neighbourhood = new TimeRange(second - within + 1, second + within);
    if (second >= keptFrom) {
      insert(second, seconds);
    }
    LongArrayList neighbours = seconds;
    if (neighbourhood.from() < keptFrom) {
      neighbours = earlierEvents.apply(neighbourhood);
      neighbours.add(second);
      Arrays.sort(neighbours.buffer, 0, neighbours.size());
    }
    Alert alert = firstAlert(second, neighbours);
    if (alert != null) {
      insert(alert.lastSecond(), alertEnds);
    }
    forgetOldDates();
    return alert;
  }

  private @Nullable Alert firstAlert(long second, LongArrayList neighbours) {
    int next = countUpTo(second - 1, neighbours);
    while (next < neighbours.size() && neighbours.get(next) < second + within) {
      long end = neighbours.get(next);
      int first = countUpTo(end - within, neighbours);
      next = countUpTo(end, neighbours);
      if (next - first >= threshold.count() && !overlapsAnAlert(end)) {
        return new Alert(threshold, key, next - first, neighbours.get(first), end);
      }
    }
    return null;
  }

  private boolean overlapsAnAlert(long end) {
    return countUpTo(end + within - 1, alertEnds) > countUpTo(end - within, alertEnds);
  }

  /** Waits until half of the dates can go, so that each date is moved only once on average. */
  private void forgetOldDates() {
    if (seconds.size() <= DOUBTFUL_DATES) {
      return;
    }
    long from = seconds.get(seconds.size() - 1 - DOUBTFUL_DATES) - within - SLACK_SECONDS;
    if (seconds.get(seconds.size() / 2) < from) {
      seconds.removeRange(0, countUpTo(from - 1, seconds));
      seconds.trimToSize();
      keptFrom = from;
    }
  }

  /** About how much of the heap the dates take. */
  long bytes() {
    return (long) Long.BYTES * (seconds.buffer.length + alertEnds.buffer.length);
  }

  private static void insert(long second, LongArrayList sorted) {
    sorted.insert(countUpTo(second, sorted), second);
  }

  /**
   * How many of the dates are at or before the second. The JDK's search cannot tell, given ties.
   */
  private static int countUpTo(long second, LongArrayList sorted) {
    int low = 0;
    int high = sorted.size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (sorted.get(middle) <= second) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
