package dev.auditgateway.trail.query;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.trail.query.EventCounts.IntervalCount;
import java.time.Instant;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The number of events in each interval of one calendar. */
final class IntervalTally {
  /** Nearly every interval starts on a quarter of an hour. */
  private static final long QUARTER_SECONDS = 900;

  private final CalendarIntervals calendar;
  private final NavigableMap<Instant, int[]> counts = new TreeMap<>();
  private long lastQuarter = Long.MIN_VALUE;

  /** The count for all of that quarter, unless an interval starts within it. */
  private int @Nullable [] countOfLastQuarter;

  IntervalTally(CalendarIntervals calendar) {
    this.calendar = calendar;
  }

  /** The calendar is slow to ask, and neighbouring events mostly have the same answer. */
  void add(long second) {
    long quarter = second - Math.floorMod(second, QUARTER_SECONDS);
    if (quarter != lastQuarter) {
      lastQuarter = quarter;
      Instant start = startOf(quarter);
      countOfLastQuarter =
          start.equals(startOf(quarter + QUARTER_SECONDS - 1)) ? countFor(start) : null;
    }
    int[] count = countOfLastQuarter != null ? countOfLastQuarter : countFor(startOf(second));
    count[0]++;
  }

  private Instant startOf(long second) {
    return calendar.startOf(Instant.ofEpochSecond(second));
  }

  private int[] countFor(Instant start) {
    return counts.computeIfAbsent(start, first -> new int[1]);
  }

  /** From the first event's interval to the last one's, with the empty ones between. */
  List<IntervalCount> toList(int mostIntervals) {
    if (counts.isEmpty()) {
      return List.of();
    }
    NavigableMap<Instant, int[]> all = new TreeMap<>(counts);
    Instant last = all.lastKey();
    for (Instant start = all.firstKey(); !start.isAfter(last); start = calendar.next(start)) {
      all.putIfAbsent(start, new int[1]);
      if (all.size() > mostIntervals) {
        throw AuditException.limitExceeded(
            "`overTime` would have more than "
                + mostIntervals
                + " intervals (audit.limits.intervals). Choose a longer interval, or narrow the time range.");
      }
    }
    return all.entrySet().stream()
        .map(
            entry ->
                new IntervalCount(
                    entry.getKey().atZone(calendar.zone()).toOffsetDateTime(), entry.getValue()[0]))
        .toList();
  }
}
