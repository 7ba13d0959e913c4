package dev.auditgateway.model;

/** What the platform did to an event after the index had stored the event. */
public enum Finding {
  /** The platform now lists other content under the event's id. */
  CHANGED,

  /** The platform no longer lists the event, though it lists older events. */
  REMOVED
}
