package dev.auditgateway.query;

/** The schema's {@code AuditDimension}: an attribute that callers may group by, or ask to lack. */
public enum EventDimension {
  ACTOR(EventAttribute.ACTOR),
  USER(EventAttribute.USER),
  DATASET(EventAttribute.DATASET),
  PROJECT(EventAttribute.PROJECT),
  SOURCE(EventAttribute.SOURCE),
  STREAM(EventAttribute.STREAM),
  EVENT_TYPE(EventAttribute.EVENT_TYPE),
  CATEGORY(EventAttribute.CATEGORY),
  ACTION(EventAttribute.ACTION);

  private final EventAttribute attribute;

  EventDimension(EventAttribute attribute) {
    this.attribute = attribute;
  }

  public EventAttribute attribute() {
    return attribute;
  }
}
