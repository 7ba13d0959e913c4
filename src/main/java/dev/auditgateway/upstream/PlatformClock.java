package dev.auditgateway.upstream;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.upstream.http.BufferedResponse.Timing;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * The platform's time: the local clock, corrected by the median of the last three {@code Date}
 * headers, so that one wrong header moves nothing.
 */
@Component
public class PlatformClock {
  /** The possible error: a header has whole seconds, and servers reuse one for a while. */
  public static final long MARGIN_SECONDS = 3;

  private final Clock localClock;
  private final AnomalyReporter anomalies;
  private final StatedTime stated;
  private volatile long aheadMillis;
  private volatile @Nullable Long measuredSeconds;

  private final Deque<Offset> lastThree = new ArrayDeque<>();

  /** The platform's clock is ahead of ours by between these milliseconds. */
  private record Offset(long min, long max) {
    boolean allows(long millis) {
      return min <= millis && millis <= max;
    }
  }

  PlatformClock(Clock localClock, Ticker ticker, AnomalyReporter anomalies) {
    this.stated = new StatedTime(ticker);
    this.localClock = localClock;
    this.anomalies = anomalies;
  }

  /** The platform's Unix second now. */
  public long now() {
    return secondAt(localClock.instant());
  }

  /**
   * The current second by the earlier of the platform's clock and ours. It does not use the offset
   * between them, which is out of date if our clock has jumped since the last header.
   */
  public long earlierNow() {
    long local = localClock.instant().getEpochSecond();
    long platform = stated.now().orElse(local);
    return platform < local - MARGIN_SECONDS ? platform : local;
  }

  /** The current second by the later of the platform's clock and ours. */
  public long laterNow() {
    long local = localClock.instant().getEpochSecond();
    return Math.max(local, stated.now().orElse(local));
  }

  /**
   * The current second by what the platform has stated, whatever our own clock says. It is empty
   * until a page has come with a {@code Date} header. What cannot be undone goes by this.
   */
  public OptionalLong statedNow() {
    return stated.now();
  }

  /** The platform's Unix second at an instant of the local clock. */
  public long secondAt(Instant instant) {
    return instant.plusMillis(aheadMillis).getEpochSecond();
  }

  /** How far the last {@code Date} header was ahead of the local clock, or null if none came. */
  public @Nullable Long secondsAhead() {
    return measuredSeconds;
  }

  /**
   * Corrects the clock from a response, which must be a sound page: anything else may come from a
   * proxy with its own clock. Returns a platform second no later than the request.
   */
  long observe(Timing timing) {
    Instant date = timing.date();

    if (date == null) {
      return secondAt(timing.sentAt());
    }
    stated.record(date, timing.receivedAt());
    long minOffset = date.toEpochMilli() - timing.receivedAt().toEpochMilli();
    long maxOffset = date.toEpochMilli() + 1000 - timing.sentAt().toEpochMilli();
    long seconds = Math.round((minOffset + maxOffset) / 2000.0);
    measuredSeconds = seconds;
    adjust(new Offset(minOffset, maxOffset));
    if (minOffset > MARGIN_SECONDS * 1000 || maxOffset < -MARGIN_SECONDS * 1000) {
      anomalies.report(
          Anomaly.CLOCK_SKEW,
          "The platform's clock is about "
              + Math.abs(seconds)
              + " s "
              + (minOffset > 0 ? "ahead of" : "behind")
              + " this machine's. The gateway goes by the platform's. Check this machine's time settings.");
    }
    return timing.sentAt().plusMillis(Math.min(minOffset, aheadMillis)).getEpochSecond();
  }

  private synchronized void adjust(Offset measured) {
    if (lastThree.isEmpty()) {
      // The first header stands alone. Our own clock then decides between it and the second.
      lastThree.addAll(List.of(measured, new Offset(0, 0)));
    } else {
      lastThree.removeFirst();
    }
    lastThree.addLast(measured);
    Offset median =
        lastThree.stream().sorted(Comparator.comparingLong(Offset::min)).toList().get(1);
    if (!median.allows(aheadMillis)) {
      // Erring towards the past can only make less of the log count as settled.
      aheadMillis = median.allows(0) ? 0 : median.min();
    }
  }
}
