package dev.auditgateway.platform;

import dev.auditgateway.query.LiveEvent;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link TailPoller} knows after one poll. All subscribers with the poller's credential
 * share the update.
 *
 * @param readAt the platform's second when the poll began
 * @param floor events dated before this second are no longer looked for
 * @param seen the second of every event found at or above the floor, by id
 * @param found how many events the poller has found in all
 * @param latest the last of those events, in the order in which they were found
 */
public record TailUpdate(
    long readAt, long floor, Map<String, Long> seen, long found, List<LiveEvent> latest) {
  /** The events found after the given count, or null if they are no longer all buffered. */
  public @Nullable List<LiveEvent> eventsAfter(long count) {
    long newCount = found - count;
    return newCount > latest.size()
        ? null
        : latest.subList(latest.size() - (int) newCount, latest.size());
  }
}
