package dev.auditgateway.query.count;

import dev.auditgateway.query.EventAttribute;
import java.util.function.Consumer;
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

  /** Passes each event to the consumer in exactly one block. A block is valid only in that call. */
  void forEachBlock(Consumer<EventBlock> consumer);

  /**
   * Tells the tally how many of the events have each value of the attribute, if that is known
   * without reading most of them.
   *
   * @return false if it is not known, and the tally has been told nothing
   */
  default boolean tryCountByValue(EventAttribute attribute, ObjIntConsumer<String> tally) {
    return false;
  }
}
