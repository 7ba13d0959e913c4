package dev.auditgateway.platform;

import dev.auditgateway.query.LiveEvent;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link TailPoller} knows after one poll. All subscribers with its credential share it.
 *
 * @param readAt the platform's second when the poll began
 * @param floor no event dated before this second is looked for any more
 * @param seen the second of every event found so far that is not below the floor, by id
 * @param found how many events it has found in all
 * @param latest the last of those, in the order found
 */
public record TailUpdate(
    long readAt, long floor, Map<String, Long> seen, long found, List<LiveEvent> latest) {
  /** What was found after so many, or null if that is no longer all at hand. */
  public @Nullable List<LiveEvent> eventsAfter(long count) {
    long newCount = found - count;
    return newCount > latest.size()
        ? null
        : latest.subList(latest.size() - (int) newCount, latest.size());
  }
}
