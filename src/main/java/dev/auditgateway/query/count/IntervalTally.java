package dev.auditgateway.query.count;

import static java.util.Objects.requireNonNullElseGet;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.count.EventCounts.IntervalCount;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The number of events in each interval of one calendar. */
final class IntervalTally {
  private final CalendarIntervals calendar;
  private final int maxIntervals;
  private final NavigableMap<Instant, int[]> counts = new TreeMap<>();
  private long lastBucket = Long.MIN_VALUE;

  /**
   * The counter of the interval that holds the last bucket, or null if an interval starts within
   * the bucket.
   */
  private int @Nullable [] countOfLastBucket;

  IntervalTally(CalendarIntervals calendar, int maxIntervals) {
    this.calendar = calendar;
    this.maxIntervals = maxIntervals;
  }

  /** Calendar arithmetic is slow, so the last bucket's interval is cached. */
  void add(long second, int events) {
    if (hasTooManyIntervals()) {
      return;
    }
    long bucket = second - Math.floorMod(second, calendar.bucketSeconds());
    if (bucket != lastBucket) {
      lastBucket = bucket;
      Instant start = startOf(bucket);
      countOfLastBucket =
          start.equals(startOf(bucket + calendar.bucketSeconds() - 1)) ? countFor(start) : null;
    }
    int[] count = countOfLastBucket != null ? countOfLastBucket : countFor(startOf(second));
    count[0] += events;
  }

  boolean countsAlike(long first, long last) {
    return hasTooManyIntervals() || startOf(first).equals(startOf(last));
  }

  /**
   * Counting stops once there are too many intervals. The request will be refused anyway, and the
   * minutes of a long log would fill the heap.
   */
  private boolean hasTooManyIntervals() {
    return counts.size() > maxIntervals;
  }

  private Instant startOf(long second) {
    return calendar.startOf(Instant.ofEpochSecond(second));
  }

  private int[] countFor(Instant start) {
    return counts.computeIfAbsent(start, first -> new int[1]);
  }

  /**
   * Lists the intervals from the first event's to the last event's, including the empty intervals
   * between.
   */
  List<IntervalCount> toList() {
    if (counts.isEmpty()) {
      return List.of();
    }
    NavigableMap<Instant, int[]> all = new TreeMap<>(counts);
    Instant last = all.lastKey();
    for (Instant start = all.firstKey(); !start.isAfter(last); start = calendar.next(start)) {
      all.putIfAbsent(start, new int[1]);
      if (all.size() > maxIntervals) {
        throw AuditException.limitExceeded(
            "`overTime` would have more than "
                + maxIntervals
                + " intervals (audit.limits.intervals). Choose a longer interval, or narrow the time range.");
      }
    }
    List<IntervalCount> intervals = new ArrayList<>();
    all.forEach(
        (start, count) -> {
          Instant end = requireNonNullElseGet(all.higherKey(start), () -> calendar.next(start));
          intervals.add(new IntervalCount(local(start), local(end), count[0]));
        });
    return intervals;
  }

  /**
   * Falls back to UTC for an offset with seconds, as Liberia had until 1972, because RFC 3339
   * cannot write such an offset.
   */
  private OffsetDateTime local(Instant instant) {
    ZoneOffset offset = calendar.zone().getRules().getOffset(instant);
    return instant.atOffset(offset.getTotalSeconds() % 60 == 0 ? offset : ZoneOffset.UTC);
  }
}
