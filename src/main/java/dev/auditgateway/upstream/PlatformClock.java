package dev.auditgateway.upstream;

import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.upstream.http.BufferedResponse.Timing;
import java.time.Clock;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** The platform's time: the local clock, corrected by the platform's {@code Date} headers. */
@Component
public class PlatformClock {
  /** The possible error: a header has whole seconds, and servers reuse one for a while. */
  public static final long MARGIN_SECONDS = 3;

  private final Clock localClock;
  private final AnomalyReporter anomalies;
  private volatile long aheadMillis;
  private volatile @Nullable Long measuredSeconds;

  PlatformClock(Clock localClock, AnomalyReporter anomalies) {
    this.localClock = localClock;
    this.anomalies = anomalies;
  }

  /** The platform's Unix second now. */
  public long now() {
    return secondAt(localClock.instant());
  }

  /** The platform's Unix second at an instant of the local clock. */
  public long secondAt(Instant instant) {
    return instant.plusMillis(aheadMillis).getEpochSecond();
  }

  /** How far the last {@code Date} header was ahead of the local clock, or null if none came. */
  public @Nullable Long secondsAhead() {
    return measuredSeconds;
  }

  /** Corrects the offset from a response. Returns a platform second no later than the request. */
  long observe(Timing timing) {
    Instant date = timing.date();
    if (date == null) {
      return secondAt(timing.sentAt());
    }
    long minOffset = date.toEpochMilli() - timing.receivedAt().toEpochMilli();
    long maxOffset = date.toEpochMilli() + 1000 - timing.sentAt().toEpochMilli();
    long seconds = Math.round((minOffset + maxOffset) / 2000.0);
    measuredSeconds = seconds;
    long before = aheadMillis;
    if (before < minOffset || before > maxOffset) {
      // Erring towards the past can only make less of the log count as settled.
      aheadMillis = minOffset <= 0 && 0 <= maxOffset ? 0 : minOffset;
    }
    if (minOffset > MARGIN_SECONDS * 1000 || maxOffset < -MARGIN_SECONDS * 1000) {
      anomalies.report(
          Anomaly.CLOCK_SKEW,
          "The platform's clock is about "
              + Math.abs(seconds)
              + " s "
              + (minOffset > 0 ? "ahead of" : "behind")
              + " this machine's. The gateway goes by the platform's. Check this machine's time settings.");
    }
    return timing.sentAt().plusMillis(minOffset).getEpochSecond();
  }
}
