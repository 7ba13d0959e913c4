package dev.auditgateway.index;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.upstream.PlatformClock;
import java.time.Duration;
import java.time.Instant;
import java.util.OptionalLong;

/**
 * The start of a destination that was set to start "now". That was read from our own clock, and if
 * that was ahead of the platform's, the destination would skip events. So the start is never later
 * than the platform's time when this gateway started.
 *
 * <p>The platform's time may be stated too early for a while, and the destination must not get old
 * events for that. So the latest evidence for it counts. It is not thread-safe.
 */
final class StartTime {

  private final long storedStart;
  private final long localSecond;
  private final PlatformClock clock;
  private final long openedAtNanos = System.nanoTime();
  private long platformSecond = TimeRange.EARLIEST;

  StartTime(long storedStart, Instant now, PlatformClock clock) {
    this.storedStart = storedStart;
    this.localSecond = now.getEpochSecond();
    this.clock = clock;
  }

  /**
   * The start by all that is known so far.
   *
   * @param syncedAt the platform's time at the last sync, which no held event is later than
   */
  long corrected(long syncedAt) {
    // It is rounded up, so that the start is never too late.
    long elapsed = Duration.ofNanos(System.nanoTime() - openedAtNanos).toSeconds() + 1;
    OptionalLong stated = clock.statedNow();
    if (stated.isEmpty()) {
      return Math.min(storedStart, Math.max(localSecond, syncedAt - elapsed));
    }
    platformSecond = Math.max(platformSecond, Math.max(stated.getAsLong(), syncedAt) - elapsed);
    return Math.min(storedStart, platformSecond);
  }
}
