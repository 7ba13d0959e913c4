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
import org.jspecify.annotations.Nullable;

/**
 * Selects the events in a time range that meet every condition, and match the search.
 *
 * @param anyOf at least one of these must match too; null if there is no such condition
 * @param noneOf none of these may match
 * @param indexedOnly whether the range also ends where the index does
 */
public record EventFilter(
    TimeRange range,
    List<Condition> conditions,
    TextSearch search,
    @Nullable List<EventFilter> anyOf,
    List<EventFilter> noneOf,
    boolean indexedOnly) {

  public static EventFilter within(TimeRange range) {
    return new EventFilter(range, List.of(), TextSearch.NONE, null, List.of(), false);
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
    return new EventFilter(otherRange, conditions, search, anyOf, noneOf, indexedOnly);
  }

  public EventFilter matching(TextSearch otherSearch) {
    return new EventFilter(range, conditions, otherSearch, anyOf, noneOf, indexedOnly);
  }

  public EventFilter withIndexedOnly(boolean isIndexedOnly) {
    return new EventFilter(range, conditions, search, anyOf, noneOf, isIndexedOnly);
  }

  /**
   * Keeps the events that match any of the filters. The range shrinks to the span of theirs, so
   * that no more of the log is read than they need.
   */
  public EventFilter withAnyOf(List<EventFilter> filters) {
    long from = filters.stream().mapToLong(each -> each.range.from()).min().orElse(range.from());
    long to = filters.stream().mapToLong(each -> each.range.to()).max().orElse(range.to());
    return new EventFilter(
        range.notBefore(from).before(to), conditions, search, filters, noneOf, indexedOnly);
  }

  /** Leaves out the events that match any of the filters. */
  public EventFilter withNoneOf(List<EventFilter> filters) {
    return new EventFilter(range, conditions, search, anyOf, filters, indexedOnly);
  }

  private EventFilter and(Condition condition) {
    return new EventFilter(
        range,
        Stream.concat(conditions.stream(), Stream.of(condition)).toList(),
        search,
        anyOf,
        noneOf,
        indexedOnly);
  }

  /** Tests the events that came with these side tables. The predicate is not thread-safe. */
  public Predicate<AuditEvent> matcher(List<Entity> rows) {
    EntityDirectory owners = new EntityDirectory(needsOwners() ? rows : List.of());
    Predicate<AuditEvent> matcher = event -> meetsConditions(event, owners);
    if (!search.isBlank()) {
      matcher = matcher.and(search.matcher(rows));
    }
    if (anyOf != null) {
      matcher = matcher.and(anyMatcher(anyOf, rows));
    }
    return noneOf.isEmpty() ? matcher : matcher.and(anyMatcher(noneOf, rows).negate());
  }

  private static Predicate<AuditEvent> anyMatcher(List<EventFilter> filters, List<Entity> rows) {
    return filters.stream().map(each -> each.matcher(rows)).reduce(event -> false, Predicate::or);
  }

  private boolean needsOwners() {
    return conditions.stream().anyMatch(each -> each.attribute() == EventAttribute.OWNING_PROJECT);
  }

  private boolean meetsConditions(AuditEvent event, EntityDirectory owners) {
    for (Condition condition : conditions) {
      if (!condition.isMetBy(event, owners)) {
        return false;
      }
    }
    return range.contains(event.second()) && !event.isPlaceholder();
  }

  /** Whether the gateway must filter events itself, since the platform filters only by time. */
  public boolean filtersLocally() {
    return !conditions.isEmpty() || !search.isBlank() || anyOf != null || !noneOf.isEmpty();
  }

  /** Whether the filter depends on rows, which can change, unlike ids and types. */
  public boolean usesRows() {
    return !searches().isEmpty()
        || withNested().anyMatch(EventFilter::needsOwners)
        || allConditions().anyMatch(each -> each.attribute() == EventAttribute.ACTOR_EMAIL);
  }

  /** Whether the filter depends on findings, which only events that the index holds can have. */
  public boolean usesFindings() {
    return allConditions().anyMatch(each -> each.attribute() == EventAttribute.FINDING);
  }

  /** The searches of this filter and of the filters nested in it. None of them is blank. */
  public Set<TextSearch> searches() {
    return withNested()
        .map(EventFilter::search)
        .filter(each -> !each.isBlank())
        .collect(Collectors.toSet());
  }

  private Stream<Condition> allConditions() {
    return withNested().flatMap(filter -> filter.conditions.stream());
  }

  private Stream<EventFilter> withNested() {
    Stream<EventFilter> nested =
        Stream.concat(anyOf == null ? Stream.empty() : anyOf.stream(), noneOf.stream());
    return Stream.concat(Stream.of(this), nested.flatMap(EventFilter::withNested));
  }

  /** The event types that the filter names, whether to keep them or to leave them out. */
  public Stream<String> namedTypes() {
    return allConditions()
        .filter(condition -> condition.attribute() == EventAttribute.EVENT_TYPE)
        .flatMap(condition -> condition.values().stream());
  }

  /** The range to read, which is empty if some condition can never be met. */
  public TimeRange rangeToRead() {
    boolean matchesNothing =
        (anyOf != null && anyOf.isEmpty())
            || conditions.stream().anyMatch(condition -> condition.values().isEmpty());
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

    boolean isMetBy(AuditEvent event, EntityDirectory owners) {
      return Collections.disjoint(values, attribute.of(event, owners)) != wanted;
    }
  }
}
