package dev.auditgateway.query;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Accumulates counts of the events that match a filter. It keeps numbers, and no events. */
public final class EventCounts {

  private final Request request;
  private final Map<EventAttribute, Map<String, Integer>> groups =
      new EnumMap<>(EventAttribute.class);
  private final Map<CalendarIntervals, IntervalTally> intervals = new HashMap<>();
  private int count;

  /**
   * What to count, and how to break it down.
   *
   * @param groupings how many of the largest groups are wanted, for each attribute
   * @param maxIntervals in each calendar
   */
  public record Request(
      EventFilter filter,
      Map<EventAttribute, Integer> groupings,
      Set<CalendarIntervals> calendars,
      int maxIntervals) {
    public static Request total(EventFilter filter) {
      return new Request(filter, Map.of(), Set.of(), 0);
    }
  }

  /** The part of the log that must be read. Counts with the same scope can share one pass. */
  public record Scope(TimeRange range, boolean indexedOnly) {}

  /** The number of events that have one value of an attribute. */
  public record Group(String key, int count) {}

  /** The number of events in one calendar interval. */
  public record IntervalCount(OffsetDateTime start, OffsetDateTime end, int count) {}

  public EventCounts(Request request) {
    this.request = request;
    request.groupings().keySet().forEach(attribute -> groups.put(attribute, new HashMap<>()));
    request
        .calendars()
        .forEach(
            calendar ->
                intervals.put(calendar, new IntervalTally(calendar, request.maxIntervals())));
  }

  public Request request() {
    return request;
  }

  public Scope scope() {
    return new Scope(request.filter().rangeToRead(), request.filter().indexedOnly());
  }

  public boolean usesNames() {
    return request.filter().usesNames();
  }

  /** Counts the page's matching events. */
  public void add(UpstreamPage page) {
    page.events().stream().filter(request.filter().matcher(page.entities())).forEach(this::add);
  }

  private void add(AuditEvent event) {
    count++;
    for (EventAttribute attribute : groups.keySet()) {
      // An event that names a dataset twice is still one event.
      Set.copyOf(attribute.of(event)).forEach(key -> addToGroup(attribute, key, 1));
    }
    addToIntervals(event.timestamp().getEpochSecond(), 1);
  }

  /** Counts events that are known to match. The caller must add their groups and intervals too. */
  public void addToCount(int events) {
    count += events;
  }

  public void addToGroup(EventAttribute attribute, String key, int events) {
    requireNonNull(groups.get(attribute)).merge(key, events, Integer::sum);
  }

  public void addToIntervals(long second, int events) {
    for (IntervalTally tally : intervals.values()) {
      tally.add(second, events);
    }
  }

  /** Whether events at any two seconds from the first to the last count for the same intervals. */
  public boolean countsAlike(long first, long last) {
    return intervals.values().stream().allMatch(tally -> tally.countsAlike(first, last));
  }

  public int count() {
    return count;
  }

  /** The entities that the requested groups stand for. */
  public List<Reference> references() {
    List<Reference> references = new ArrayList<>();
    request
        .groupings()
        .forEach(
            (attribute, max) -> {
              EntityKind kind = attribute.kind();
              if (kind != null) {
                by(attribute, max)
                    .forEach(group -> references.add(new Reference(kind, group.key())));
              }
            });
    return references;
  }

  /** The largest count first, then by key. The grouping must have been requested. */
  public List<Group> by(EventAttribute attribute, int max) {
    return requireNonNull(groups.get(attribute)).entrySet().stream()
        .map(entry -> new Group(entry.getKey(), entry.getValue()))
        .sorted(Comparator.comparingInt(Group::count).reversed().thenComparing(Group::key))
        .limit(max)
        .toList();
  }

  /** From the first event's interval to the last event's. The calendar must have been requested. */
  public List<IntervalCount> over(CalendarIntervals calendar) {
    return requireNonNull(intervals.get(calendar)).toList();
  }
}
