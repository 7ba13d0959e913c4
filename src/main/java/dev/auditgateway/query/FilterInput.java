package dev.auditgateway.query;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import java.time.OffsetDateTime;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A filter as its author wrote it: in a GraphQL argument, an export's parameters or a destination's
 * settings. {@link #toFilter} checks it, and returns the form in which events are tested.
 *
 * @param conditions the values of each condition that the author gave
 * @param anyOf null if the author left it out, which differs from an empty list
 */
public record FilterInput(
    Bounds timestamp,
    @Nullable String search,
    Map<FilterField, List<String>> conditions,
    @Nullable List<FilterInput> anyOf,
    List<FilterInput> noneOf,
    boolean indexedOnly) {

  /**
   * Reads a tree of maps, lists and plain values that has the shape of the schema's {@code
   * AuditEventFilter}. The caller must have checked that shape, and its {@link FilterNesting}. Null
   * is a filter with no conditions.
   */
  public static FilterInput of(@Nullable Map<?, ?> filter) {
    Map<?, ?> fields = filter == null ? Map.of() : filter;
    return new FilterInput(
        fields.get("timestamp") instanceof Map<?, ?> bounds ? Bounds.of(bounds) : Bounds.NONE,
        (String) fields.get("search"),
        FilterField.readAll(field -> toTexts(fields.get(field.name()))),
        toInputs(fields.get("anyOf")),
        requireNonNullElse(toInputs(fields.get("noneOf")), List.of()),
        Boolean.TRUE.equals(fields.get("indexedOnly")));
  }

  private static @Nullable List<String> toTexts(@Nullable Object given) {
    if (given instanceof List<?> values) {
      return values.stream().map(value -> Objects.toString(value, "")).toList();
    }
    return given == null ? null : List.of(given.toString());
  }

  private static @Nullable List<FilterInput> toInputs(@Nullable Object given) {
    return given instanceof List<?> filters
        ? filters.stream().map(filter -> of((Map<?, ?>) filter)).toList()
        : null;
  }

  /** Matches the events that match at least one of the filters. */
  static FilterInput anyOf(List<FilterInput> filters) {
    return new FilterInput(Bounds.NONE, null, Map.of(), filters, List.of(), false);
  }

  /**
   * Matches the events that match both filters. The other filter may have no time range.
   *
   * <p>Call this on the filter that has fewer events. The other one may end up negated twice, and
   * the index can only test events against such a filter, and cannot find them by it.
   */
  public FilterInput and(FilterInput other) {
    Map<String, Object> others = other.toFields();
    if (Collections.disjoint(toFields().keySet(), others.keySet())) {
      Map<FilterField, List<String>> allConditions = new LinkedHashMap<>(conditions);
      allConditions.putAll(other.conditions);
      return new FilterInput(
          timestamp,
          others.containsKey("search") ? other.search : search,
          allConditions,
          anyOf == null ? other.anyOf : anyOf,
          noneOf.isEmpty() ? other.noneOf : noneOf,
          indexedOnly);
    }
    // A filter has each field only once, so this leaves out the events that fail the other filter.
    FilterInput failsOther =
        new FilterInput(Bounds.NONE, null, Map.of(), null, List.of(other), false);
    List<FilterInput> unwanted = Stream.concat(noneOf.stream(), Stream.of(failsOther)).toList();
    return new FilterInput(timestamp, search, conditions, anyOf, unwanted, indexedOnly);
  }

  /** The same filter, with the values of each condition replaced, in the nested filters too. */
  public FilterInput mapValues(BiFunction<FilterField, List<String>, List<String>> mapper) {
    Map<FilterField, List<String>> mapped = new LinkedHashMap<>(conditions);
    mapped.replaceAll(mapper);
    return new FilterInput(
        timestamp,
        search,
        mapped,
        anyOf == null ? null : anyOf.stream().map(nested -> nested.mapValues(mapper)).toList(),
        noneOf.stream().map(nested -> nested.mapValues(mapper)).toList(),
        indexedOnly);
  }

  /** The reverse of {@link #of}: a new tree of maps, lists and plain values, with sorted keys. */
  public Map<String, Object> toFields() {
    Map<String, Object> fields = new TreeMap<>();
    if (!timestamp.equals(Bounds.NONE)) {
      fields.put("timestamp", timestamp.toFields());
    }
    if (search != null && !search.isBlank()) {
      fields.put("search", search);
    }
    conditions.forEach(
        (field, values) ->
            fields.put(
                field.name(),
                field.isList()
                    ? values.stream().distinct().toList()
                    : Boolean.valueOf(values.get(0))));
    if (anyOf != null) {
      fields.put("anyOf", anyOf.stream().map(FilterInput::toFields).toList());
    }
    if (!noneOf.isEmpty()) {
      fields.put("noneOf", noneOf.stream().map(FilterInput::toFields).toList());
    }
    if (indexedOnly) {
      fields.put("indexedOnly", true);
    }
    return fields;
  }

  /** Whether the filter has any condition other than its time range. */
  public boolean hasCondition() {
    return (search != null && !search.isBlank())
        || withNested().count() > 1
        || !conditions.values().stream().allMatch(List::isEmpty);
  }

  /** This filter, and then all the filters that are nested in it. */
  public Stream<FilterInput> withNested() {
    Stream<FilterInput> children =
        Stream.concat(anyOf == null ? Stream.empty() : anyOf.stream(), noneOf.stream());
    return Stream.concat(Stream.of(this), children.flatMap(FilterInput::withNested));
  }

  /** Throws an {@link AuditException} if a time range is reversed, or a search is too long. */
  public EventFilter toFilter() {
    EventFilter filter = EventFilter.within(timestamp.toRange());
    for (Map.Entry<FilterField, List<String>> condition : conditions.entrySet()) {
      FilterField field = condition.getKey();
      filter =
          field.excludes()
              ? filter.without(field.attribute(), condition.getValue())
              : filter.where(field.attribute(), condition.getValue());
    }
    if (anyOf != null) {
      filter = filter.withAnyOf(anyOf.stream().map(FilterInput::toFilter).toList());
    }
    return filter
        .withNoneOf(noneOf.stream().map(FilterInput::toFilter).toList())
        .matching(TextSearch.parse(search))
        .withIndexedOnly(indexedOnly);
  }

  /** The ends of the time range. A null leaves that end open. */
  public record Bounds(@Nullable OffsetDateTime minimum, @Nullable OffsetDateTime maximum) {

    private static final Bounds NONE = new Bounds(null, null);

    private static Bounds of(Map<?, ?> fields) {
      return new Bounds(
          (OffsetDateTime) fields.get("minimum"), (OffsetDateTime) fields.get("maximum"));
    }

    private Map<String, String> toFields() {
      Map<String, String> fields = new LinkedHashMap<>();
      if (minimum != null) {
        fields.put("minimum", minimum.toInstant().toString());
      }
      if (maximum != null) {
        fields.put("maximum", maximum.toInstant().toString());
      }
      return fields;
    }

    /** Throws an {@link AuditException} if the range is reversed. */
    public TimeRange toRange() {
      if (minimum != null && maximum != null && minimum.isAfter(maximum)) {
        throw AuditException.badInput("`filter.timestamp.minimum` is later than its `maximum`.");
      }
      return TimeRange.between(
          minimum == null ? null : minimum.toInstant(),
          maximum == null ? null : maximum.toInstant());
    }
  }
}
