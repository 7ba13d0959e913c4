package dev.auditgateway.platform;

import dev.auditgateway.model.AuditEvent;

/**
 * How far in time a sequence of events has advanced, ignoring any single misdated event. The time
 * is the median of its own last value and the last two events' dates, so it lags by one event.
 */
public final class LogTime {
  private long time;
  private long previous;

  public LogTime(long start) {
    this(start, start);
  }

  /** Resumes from an earlier value, and the second of the event at which that value was reached. */
  public LogTime(long time, long previous) {
    this.time = time;
    this.previous = previous;
  }

  public long get() {
    return time;
  }

  public void pass(AuditEvent event) {
    pass(event.second());
  }

  public void pass(long second) {
    time = Math.max(Math.min(time, previous), Math.min(Math.max(time, previous), second));
    previous = second;
  }
}
