package dev.auditgateway.observability;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.GatewayFullException;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.util.EnumMap;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Counts every occurrence of an anomaly, and logs each kind once in a while. */
@Component
public class AnomalyReporter {
  private static final Logger logger = LoggerFactory.getLogger("audit.anomalies");

  private final Map<Anomaly, Counter> counters = new EnumMap<>(Anomaly.class);
  private final LogThrottle<Anomaly> throttle;

  public AnomalyReporter(MeterRegistry meters, Clock clock) {
    this.throttle = new LogThrottle<>(clock);
    for (Anomaly kind : Anomaly.values()) {
      counters.put(kind, meters.counter("audit.upstream.anomalies", "kind", kind.label()));
    }
  }

  /** The message says what happened and what to set, and must be safe to log. */
  public void report(Anomaly kind, String message) {
    report(kind, message, 0);
  }

  private void report(Anomaly kind, String message, long settleSeconds) {
    requireNonNull(counters.get(kind)).increment();
    if (throttle.shouldLog(kind, settleSeconds)) {
      logger.warn("kind={} {}", kind.label(), message);
    }
  }

  /** Reports something that a longer settle time would cover, and advises one with a margin. */
  public void reportBeyondSettleTime(Anomaly kind, String whatHappened, long seconds) {

    report(
        kind,
        whatHappened
            + " Set audit.upstream.settle-time to "
            + settleSecondsFor(seconds)
            + "s or more.",
        seconds);
  }

  /** A settle time that covers this many seconds, with a margin. */
  public static long settleSecondsFor(long seconds) {
    return (seconds * 3 / 2 / 10 + 1) * 10;
  }

  public long sightings(Anomaly kind) {
    return (long) requireNonNull(counters.get(kind)).count();
  }

  public void reportRepeatedId() {
    report(
        Anomaly.REPEATED_ID,
        "The platform listed an event more than once. It is used once; there is nothing to set.");
  }

  /** Reports the anomaly, and returns the exception to give the caller. */
  public GatewayFullException reportLargeResponses() {
    report(
        Anomaly.LARGE_RESPONSES,
        "There was no room for a large response of the platform's. Lower audit.upstream.page-size, or give the gateway more heap.");
    return new GatewayFullException(
        "The gateway has no room for so large an upstream response just now. Try again shortly, or ask for less at once.");
  }
}
