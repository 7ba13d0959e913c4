package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.TimeRange;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Selects the events in a time range that meet every condition, and match the search.
 *
 * @param indexedOnly whether the range also ends where the index does
 */
public record EventFilter(
    TimeRange range, List<Condition> conditions, TextSearch search, boolean indexedOnly) {

  public static EventFilter within(TimeRange range) {
    return new EventFilter(range, List.of(), TextSearch.NONE, false);
  }

  /** Keeps the events that have any of the values. With no values, nothing matches. */
  public EventFilter where(EventAttribute attribute, Collection<String> values) {
    return and(new Condition(attribute, Set.copyOf(values), true));
  }

  /** Leaves out the events that have any of the values. */
  public EventFilter without(EventAttribute attribute, Collection<String> values) {
    return values.isEmpty() ? this : and(new Condition(attribute, Set.copyOf(values), false));
  }

  public EventFilter in(TimeRange otherRange) {
    return new EventFilter(otherRange, conditions, search, indexedOnly);
  }

  public EventFilter matching(TextSearch otherSearch) {
    return new EventFilter(range, conditions, otherSearch, indexedOnly);
  }

  public EventFilter withIndexedOnly(boolean isIndexedOnly) {
    return new EventFilter(range, conditions, search, isIndexedOnly);
  }

  private EventFilter and(Condition condition) {
    return new EventFilter(
        range,
        Stream.concat(conditions.stream(), Stream.of(condition)).toList(),
        search,
        indexedOnly);
  }

  /** Tests the events that came with these side tables. The predicate is not thread-safe. */
  public Predicate<AuditEvent> matcher(List<Entity> rows) {
    Predicate<AuditEvent> byConditions = this::meetsConditions;
    return search.isBlank() ? byConditions : byConditions.and(search.matcher(rows));
  }

  private boolean meetsConditions(AuditEvent event) {
    for (Condition condition : conditions) {
      if (!condition.isMetBy(event)) {
        return false;
      }
    }
    return range.contains(event.second()) && !event.isPlaceholder();
  }

  /** Whether the gateway must filter events itself, since the platform filters only by time. */
  public boolean filtersLocally() {
    return !conditions.isEmpty() || !search.isBlank();
  }

  /** Whether the filter depends on names, which can change, unlike ids and types. */
  public boolean usesNames() {
    return !search.isBlank()
        || conditions.stream()
            .anyMatch(condition -> condition.attribute() == EventAttribute.ACTOR_EMAIL);
  }

  /** The event types that the filter names, whether to keep them or to leave them out. */
  public Stream<String> namedTypes() {
    return conditions.stream()
        .filter(condition -> condition.attribute() == EventAttribute.EVENT_TYPE)
        .flatMap(condition -> condition.values().stream());
  }

  /** The range to read, which is empty if some condition can never be met. */
  public TimeRange rangeToRead() {
    boolean matchesNothing =
        conditions.stream().anyMatch(condition -> condition.values().isEmpty());
    return matchesNothing ? range.before(range.from()) : range;
  }

  /**
   * Requires an event to have at least one of the values. If {@code wanted} is false, the event
   * must have none of them.
   */
  public record Condition(EventAttribute attribute, Set<String> values, boolean wanted) {

    public Condition {
      values = values.stream().map(attribute::normalize).collect(Collectors.toUnmodifiableSet());
    }

    boolean isMetBy(AuditEvent event) {
      return Collections.disjoint(values, attribute.of(event)) != wanted;
    }
  }
}
