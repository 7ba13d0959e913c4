package dev.auditgateway.index.store;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Arrival;

/**
 * How far a destination has come, and where its part of the log begins. Times are Unix seconds.
 *
 * @param last the destination needs no event that arrived up to here
 * @param start its {@code start} when it was first set
 * @param retainedFrom the earliest that the log has begun since then. An event that expires later
 *     is still owed.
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
