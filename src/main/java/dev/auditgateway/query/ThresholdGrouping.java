package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How a {@link Threshold} splits events into groups. An event's keys are its values for the first
 * of the dimensions for which it has any. The events that have no such value form one more group,
 * whose key is null.
 */
public enum ThresholdGrouping {
  /** All the events are one group. */
  NONE,

  /** The vendor does not say whether a failed sign-in has its account as the actor or as a user. */
  ACCOUNT(EventDimension.ACTOR, EventDimension.USER),

  ACTOR(EventDimension.ACTOR),
  USER(EventDimension.USER),
  DATASET(EventDimension.DATASET),
  PROJECT(EventDimension.PROJECT),
  SOURCE(EventDimension.SOURCE),
  STREAM(EventDimension.STREAM),
  EVENT_TYPE(EventDimension.EVENT_TYPE),
  CATEGORY(EventDimension.CATEGORY),
  ACTION(EventDimension.ACTION);

  @SuppressWarnings("ImmutableEnumChecker") // The list cannot be changed.
  private final List<EventDimension> dimensions;

  ThresholdGrouping(EventDimension... dimensions) {
    this.dimensions = List.of(dimensions);
  }

  /** The attribute whose values the keys are like. There is none for {@link #NONE}. */
  public EventAttribute keyAttribute() {
    return dimensions.get(0).attribute();
  }

  /** The key of each group that the event counts in. */
  public List<@Nullable String> keysOf(AuditEvent event) {
    for (EventDimension dimension : dimensions) {
      List<String> values = dimension.attribute().of(event);
      if (!values.isEmpty()) {
        return Collections.unmodifiableList(values.stream().distinct().toList());
      }
    }
    return Collections.singletonList(null);
  }

  /** Matches exactly the events for which {@link #keysOf} gives this key. */
  public FilterInput filterFor(@Nullable String key) {
    if (key == null) {
      return lacking(dimensions);
    }
    List<FilterInput> alternatives = new ArrayList<>();
    for (int i = 0; i < dimensions.size(); i++) {
      FilterField field = FilterField.keeping(dimensions.get(i).attribute());
      FilterInput having = FilterInput.of(Map.of(field.name(), List.of(key)));
      alternatives.add(having.and(lacking(dimensions.subList(0, i))));
    }
    return alternatives.size() == 1 ? alternatives.get(0) : FilterInput.anyOf(alternatives);
  }

  private static FilterInput lacking(List<EventDimension> absent) {
    return FilterInput.of(absent.isEmpty() ? Map.of() : Map.of("without", absent));
  }
}
