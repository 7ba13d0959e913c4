package dev.auditgateway.query;

/**
 * An event's place in the order in which the index first stored its events.
 *
 * @param number never changes, and is never used again
 */
public record Arrival(long number, String eventId) {

  /** The place before every event. */
  public static final Arrival NONE = new Arrival(-1, "");
}
