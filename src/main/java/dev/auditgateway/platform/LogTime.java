package dev.auditgateway.platform;

import dev.auditgateway.model.AuditEvent;

/**
 * How far in time a sequence of events has got. It lags by one event, since a date counts only once
 * a neighbour bears it out, so one wrong date in either direction does not move it.
 */
public final class LogTime {
  private long time;
  private long previous;

  public LogTime(long start) {
    this(start, start);
  }

  /** Goes on from a time, and the second of the event at which it was reached. */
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
    time =
        Math.max(Math.min(time, previous), Math.min(Math.max(time, previous), second)); // Median.
    previous = second;
  }
}
