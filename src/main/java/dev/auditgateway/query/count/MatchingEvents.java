package dev.auditgateway.query.count;

import dev.auditgateway.query.EventAttribute;
import java.util.function.ObjIntConsumer;

/**
 * Some events that match a count's filter: those of one page from the platform, or of one segment
 * of the index. A statistic can learn about events in no other way.
 *
 * <p>An implementation must report only what the caller may see. So a statistic needs no knowledge
 * of grants, and cannot forget to apply them.
 */
public interface MatchingEvents {

  int count();

  /**
   * Tells the tally how many of the events have each value of the attribute. A value may be
   * reported in several parts, which the tally adds up. An event that has a value twice counts
   * once.
   */
  void countByValue(EventAttribute attribute, ObjIntConsumer<String> tally);

  /** Adds each of the events to the timeline, once. */
  void countByTime(Timeline timeline);
}
