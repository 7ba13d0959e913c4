package dev.auditgateway.query;

/**
 * An event's place in the order in which the index first stored its events.
 *
 * @param number the event's arrival number, which never changes and is never given to another event
 */
public record Arrival(long number, String eventId) {

  /** The place before every event. */
  public static final Arrival NONE = new Arrival(-1, "");
}
