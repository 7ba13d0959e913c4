package dev.auditgateway.query.count;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.query.count.EventCounts.IntervalCount;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Counts events in the intervals of several calendars, so that one pass serves them all. */
public final class Timeline {

  private final Map<CalendarIntervals, IntervalTally> tallies = new HashMap<>();

  Timeline(Set<CalendarIntervals> calendars, int maxIntervals) {
    calendars.forEach(calendar -> tallies.put(calendar, new IntervalTally(calendar, maxIntervals)));
  }

  /** Counts events that happened in the given second. */
  public void add(long second, int events) {
    for (IntervalTally tally : tallies.values()) {
      tally.add(second, events);
    }
  }

  /**
   * Whether all the seconds from the first to the last count for the same intervals. If they do,
   * the events of that whole span may be added at once, at any of those seconds.
   */
  public boolean countsAlike(long first, long last) {
    return tallies.values().stream().allMatch(tally -> tally.countsAlike(first, last));
  }

  List<IntervalCount> intervalsOf(CalendarIntervals calendar) {
    return requireNonNull(tallies.get(calendar)).toList();
  }
}
