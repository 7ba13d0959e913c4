package dev.auditgateway.query.count;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.EventAttribute;

/**
 * Asks for the first groups of a grouping. Every statistic is such a query, or a view of one.
 *
 * @param minCount groups with fewer events are left out, as empty groups always are
 * @param first the most groups to return
 */
public record GroupQuery(Grouping grouping, GroupOrder order, int minCount, int first) {

  public static final int ALL = Integer.MAX_VALUE;

  public GroupQuery {
    if (minCount < 0) {
      throw AuditException.badInput("`minCount` must be 0 or more, not " + minCount + ".");
    }
    minCount = Math.max(1, minCount);
  }

  /** The attribute's most frequent values. */
  public static GroupQuery topValues(EventAttribute attribute, int first) {
    return new GroupQuery(Grouping.byValue(attribute), GroupOrder.MOST_EVENTS, 1, first);
  }

  /** The intervals that have events, oldest first. */
  public static GroupQuery overTime(CalendarIntervals calendar, int maxIntervals) {
    return new GroupQuery(
        Grouping.byTime(calendar, maxIntervals), GroupOrder.CHRONOLOGICAL, 1, ALL);
  }

  static GroupQuery total(boolean hasTimes) {
    return new GroupQuery(Grouping.total(hasTimes), GroupOrder.MOST_EVENTS, 1, 1);
  }
}
