package dev.auditgateway.query.count;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Asks for the statistics of the events that match a filter. Their count is always among those.
 *
 * @param hasTimes whether the times of the first and the last event are wanted
 * @param subject if not null, only the events that name this entity are counted
 */
public record CountRequest(
    EventFilter filter, boolean hasTimes, Set<GroupQuery> queries, @Nullable Subject subject) {

  /**
   * An entity whose own statistics are wanted, and the attribute by which events name it.
   *
   * @param range only the entity's events in this range count. An entity has one range in a batch.
   */
  public record Subject(EventAttribute attribute, String id, TimeRange range) {

    public Subject(EventAttribute attribute, String id) {
      this(attribute, id, TimeRange.ALL);
    }
  }

  /** The part of the log that must be read. Requests with the same scope can share one pass. */
  public record Scope(TimeRange range, boolean indexedOnly) {}

  public static CountRequest total(EventFilter filter) {
    return new CountRequest(filter, false, Set.of(), null);
  }

  public CountRequest about(Subject entity) {
    return new CountRequest(filter, hasTimes, queries, entity);
  }

  public Scope scope() {
    return new Scope(filter.rangeToRead(), filter.indexedOnly());
  }

  /** Puts together the requests that differ only in their subjects, to be counted as one. */
  public static Collection<List<CountRequest>> toBatches(List<CountRequest> requests) {
    return requests.stream()
        .collect(groupingBy(CountRequest::withoutSubjectId, LinkedHashMap::new, toList()))
        .values();
  }

  private CountRequest withoutSubjectId() {
    return subject == null ? this : about(new Subject(subject.attribute(), ""));
  }
}
