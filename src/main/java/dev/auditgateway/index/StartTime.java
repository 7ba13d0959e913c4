package dev.auditgateway.index;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.upstream.PlatformClock;
import java.time.Duration;
import java.time.Instant;
import java.util.OptionalLong;

/**
 * Corrects the start of a destination that was set to start "now". The start was read from our own
 * clock. If our clock was ahead of the platform's, the destination would skip events. So the start
 * is moved back to the platform's time at the moment when this gateway started.
 *
 * <p>The platform may state a time that is too early for a while, and the destination must not get
 * old events because of that. So of all the evidence for that moment, the latest time counts. This
 * class is not thread-safe.
 */
final class StartTime {

  private final long storedStart;
  private final long localSecond;
  private final PlatformClock clock;
  private final Ticker ticker;
  private final long openedAtNanos;
  private long platformSecond = TimeRange.EARLIEST;

  StartTime(long storedStart, Instant now, PlatformClock clock, Ticker ticker) {
    this.storedStart = storedStart;
    this.localSecond = now.getEpochSecond();
    this.clock = clock;
    this.ticker = ticker;
    this.openedAtNanos = ticker.read();
  }

  /**
   * Returns the start, by the evidence so far.
   *
   * @param syncedAt the platform's time at the last sync
   */
  long corrected(long syncedAt) {
    // Round up, so that the start is never too late.
    long elapsed = Duration.ofNanos(ticker.read() - openedAtNanos).toSeconds() + 1;
    OptionalLong stated = clock.statedNow();
    if (stated.isEmpty()) {
      return Math.min(storedStart, Math.max(localSecond, syncedAt - elapsed));
    }
    platformSecond = Math.max(platformSecond, Math.max(stated.getAsLong(), syncedAt) - elapsed);
    return Math.min(storedStart, platformSecond);
  }
}
