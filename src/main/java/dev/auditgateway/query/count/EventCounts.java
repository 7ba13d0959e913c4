package dev.auditgateway.query.count;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Accumulates the statistics of the events that match a filter. Every statistic is computed here,
 * from {@link MatchingEvents}, whether those come from the platform or the index. The accumulator
 * keeps numbers and no events, and is not thread-safe.
 */
public final class EventCounts {

  private final Request request;
  private final Map<EventAttribute, Map<String, Integer>> groups =
      new EnumMap<>(EventAttribute.class);
  private final Timeline timeline;
  private int count;

  /**
   * What to count, and how to break it down.
   *
   * @param groupings how many of the largest groups are wanted, for each attribute
   * @param maxIntervals the most intervals that any one calendar may have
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
    this.timeline = new Timeline(request.calendars(), request.maxIntervals());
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

  /** Counts the matching events of a page, which must have been redacted. */
  public void add(UpstreamPage page) {
    Predicate<AuditEvent> matcher = request.filter().matcher(page.entities());
    add(new ListedEvents(page.events().stream().filter(matcher).toList()));
  }

  /** Adds the events to every statistic that was requested. */
  public void add(MatchingEvents events) {
    count += events.count();
    groups.forEach(
        (attribute, tally) ->
            events.countByValue(attribute, (key, more) -> tally.merge(key, more, Integer::sum)));
    if (!request.calendars().isEmpty()) {
      events.countByTime(timeline);
    }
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

  /** The largest groups, by count and then by key. The grouping must have been requested. */
  public List<Group> by(EventAttribute attribute, int max) {
    return requireNonNull(groups.get(attribute)).entrySet().stream()
        .map(entry -> new Group(entry.getKey(), entry.getValue()))
        .sorted(Comparator.comparingInt(Group::count).reversed().thenComparing(Group::key))
        .limit(max)
        .toList();
  }

  /** The intervals from the first event's to the last's. The calendar must have been requested. */
  public List<IntervalCount> over(CalendarIntervals calendar) {
    return timeline.intervalsOf(calendar);
  }
}
