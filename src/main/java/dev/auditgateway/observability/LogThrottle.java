package dev.auditgateway.observability;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;

/** Allows each kind of warning to be logged once in ten minutes. It is thread-safe. */
public final class LogThrottle<K> {

  private static final Duration QUIET_TIME = Duration.ofMinutes(10);

  private final Map<K, Logged> lastLogged = new HashMap<>();
  private final Clock clock;

  private record Logged(Instant at, long magnitude) {}

  public LogThrottle(Clock clock) {
    this.clock = clock;
  }

  public boolean shouldLog(K kind) {
    return shouldLog(kind, 0);
  }

  /** Also allows a warning within the ten minutes, if its magnitude has grown by more than half. */
  synchronized boolean shouldLog(K kind, long magnitude) {
    Instant now = clock.instant();
    Logged last = lastLogged.get(kind);
    if (last != null
        && now.isBefore(last.at.plus(QUIET_TIME))
        && magnitude <= last.magnitude * 3 / 2) {
      return false;
    }
    lastLogged.put(kind, new Logged(now, magnitude));
    return true;
  }

  /** Ends the kind's quiet time. Returns whether it had been logged since the last reset. */
  public synchronized boolean reset(K kind) {
    return lastLogged.remove(kind) != null;
  }
}
