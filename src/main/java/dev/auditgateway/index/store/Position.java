package dev.auditgateway.index.store;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Arrival;

/**
 * How far a destination has come, and where its part of the log begins. Times are Unix seconds.
 *
 * @param last the last event that the destination has passed. It needs no event that arrived
 *     earlier.
 * @param start the destination's {@code start} when it was first configured
 * @param retainedFrom the earliest start that the log has had since then. The destination is owed
 *     every event from this second on, even if the event has since expired.
 */
public record Position(Arrival last, long start, long retainedFrom) {

  /** The dates of the events that the destination gets. */
  public TimeRange range() {
    return TimeRange.ALL.notBefore(Math.max(start, retainedFrom));
  }

  public Position at(Arrival arrival) {
    return new Position(arrival, start, retainedFrom);
  }
}
