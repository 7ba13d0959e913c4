package dev.auditgateway.trail.query;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/** Counts of the events that match a filter. It holds a number per group, and no events. */
public final class EventCounts {

  private final Request request;
  private final Map<EventAttribute, Map<String, Integer>> groups =
      new EnumMap<>(EventAttribute.class);
  private final Map<CalendarIntervals, NavigableMap<Instant, Integer>> intervals = new HashMap<>();
  private int count;

  /** What to count, and how to break it down. */
  public record Request(
      EventFilter filter, Set<EventAttribute> groupings, Set<CalendarIntervals> calendars) {}

  /** The number of events that have one value of an attribute. */
  public record Group(String key, int count) {}

  /** The number of events in one calendar interval. */
  public record IntervalCount(OffsetDateTime start, int count) {}

  public EventCounts(Request request) {
    this.request = request;
    request.groupings().forEach(attribute -> groups.put(attribute, new HashMap<>()));
    request.calendars().forEach(calendar -> intervals.put(calendar, new TreeMap<>()));
  }

  /** What a pass must read to fill these counts. */
  public TimeRange range() {
    return request.filter().rangeToRead();
  }

  public boolean usesNames() {
    return request.filter().usesNames();
  }

  public void add(AuditEvent event) {
    if (!request.filter().matches(event)) {
      return;
    }
    count++;
    groups.forEach(
        (attribute, counts) ->
            // An event that names a dataset twice is still one event.
            Set.copyOf(attribute.of(event)).forEach(key -> counts.merge(key, 1, Integer::sum)));
    intervals.forEach(
        (calendar, counts) -> counts.merge(calendar.startOf(event.timestamp()), 1, Integer::sum));
  }

  public int count() {
    return count;
  }

  /** The largest count first, then by key. The grouping must have been requested. */
  public List<Group> by(EventAttribute attribute) {
    return requireNonNull(groups.get(attribute)).entrySet().stream()
        .map(entry -> new Group(entry.getKey(), entry.getValue()))
        .sorted(Comparator.comparingInt(Group::count).reversed().thenComparing(Group::key))
        .toList();
  }

  /** From the first event's interval to the last one's. The timeline must have been requested. */
  public List<IntervalCount> over(CalendarIntervals calendar, int mostIntervals) {
    NavigableMap<Instant, Integer> counts = new TreeMap<>(requireNonNull(intervals.get(calendar)));
    if (counts.isEmpty()) {
      return List.of();
    }
    Instant last = counts.lastKey();
    for (Instant start = counts.firstKey(); !start.isAfter(last); start = calendar.next(start)) {
      counts.putIfAbsent(start, 0);
      if (counts.size() > mostIntervals) {
        throw AuditException.limitExceeded(
            "`overTime` would have more than "
                + mostIntervals
                + " intervals (audit.limits.intervals). Choose a longer interval, or narrow the time range.");
      }
    }
    return counts.entrySet().stream()
        .map(
            entry ->
                new IntervalCount(
                    entry.getKey().atZone(calendar.zone()).toOffsetDateTime(), entry.getValue()))
        .toList();
  }
}
