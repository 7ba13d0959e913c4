package dev.auditgateway.query.count;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventDimension;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How to split events into groups, and what to measure of each group besides its count.
 *
 * @param calendar null if the events are not split by time
 * @param hasTimes whether the times of each group's first and last events are wanted
 * @param distinct the attributes whose different values are counted within each group
 * @param hasNullKeys whether the events with no value for an attribute form a group. Counting is
 *     quicker if they do not.
 * @param maxIntervals the most intervals that the events may fall in
 */
public record Grouping(
    List<EventAttribute> by,
    @Nullable CalendarIntervals calendar,
    boolean hasTimes,
    Set<EventAttribute> distinct,
    boolean hasNullKeys,
    int maxIntervals) {

  /** The attributes that callers may group by. */
  public static final List<EventAttribute> DIMENSIONS =
      Stream.of(EventDimension.values()).map(EventDimension::attribute).toList();

  private static final int MAX_DIMENSIONS = 2;

  /** A grouping that leaves no event out. Throws if there are too many dimensions. */
  public static Grouping of(
      List<EventAttribute> by,
      @Nullable CalendarIntervals calendar,
      boolean hasTimes,
      Set<EventAttribute> distinct) {
    List<EventAttribute> dimensions = by.stream().distinct().toList();
    if (dimensions.size() > MAX_DIMENSIONS) {
      throw AuditException.badInput(
          "`by` takes up to %d dimensions, not %d.".formatted(MAX_DIMENSIONS, dimensions.size()));
    }
    return new Grouping(dimensions, calendar, hasTimes, distinct, true, Integer.MAX_VALUE);
  }

  /** One group that has all the events. */
  static Grouping total(boolean hasTimes) {
    return new Grouping(List.of(), null, hasTimes, Set.of(), false, 0);
  }

  /** A count for each value of the attribute. */
  static Grouping byValue(EventAttribute attribute) {
    return new Grouping(List.of(attribute), null, false, Set.of(), false, 0);
  }

  /** A count for each interval. */
  static Grouping byTime(CalendarIntervals calendar, int maxIntervals) {
    return new Grouping(List.of(), calendar, false, Set.of(), false, maxIntervals);
  }
}
