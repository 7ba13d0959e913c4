package dev.auditgateway.query.count;

/** The order of groups. Ties go by the interval's start, and then by the keys, with null last. */
public enum GroupOrder {
  MOST_EVENTS,
  FEWEST_EVENTS,
  MOST_RECENT,
  LEAST_RECENT,
  CHRONOLOGICAL;

  /** Whether sorting needs the time of each group's last event. */
  public boolean needsTimes() {
    return this == MOST_RECENT || this == LEAST_RECENT;
  }
}
