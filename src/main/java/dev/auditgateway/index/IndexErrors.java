package dev.auditgateway.index;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.observability.LogThrottle;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.time.Clock;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;

/** Counts every failure of the index, and logs each kind once in a while. */
final class IndexErrors {
  private static final Logger log = LoggerFactory.getLogger("audit.index");

  private final Map<Kind, Counter> counters = new EnumMap<>(Kind.class);
  private final LogThrottle<Kind> throttle;

  /** In lower case, these are labels of a metric. */
  private enum Kind {
    UPSTREAM,
    DISK,
    SEARCH
  }

  IndexErrors(MeterRegistry meters, Clock clock) {
    this.throttle = new LogThrottle<>(clock);
    for (Kind kind : Kind.values()) {
      counters.put(
          kind, meters.counter("audit.index.errors", "kind", kind.name().toLowerCase(Locale.ROOT)));
    }
  }

  void reportUpdateFailure(Throwable failure) {
    if (failure instanceof AuditException) {
      if (count(Kind.UPSTREAM)) {
        log.warn("The index cannot read the platform, and keeps trying. {}", failure.getMessage());
      }
    } else if (count(Kind.DISK)) {
      Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
      log.warn(
          "The index cannot be written, and keeps trying: {}. Answers stay right, but what it lacks is read from the platform. Check that audit.index.path is writable and has room.",
          cause.toString(),
          cause instanceof IOException ? null : failure);
    }
  }

  void reportReadFailure(Throwable failure) {
    if (count(Kind.SEARCH)) {
      log.error(
          "The index could not be read. Restart the gateway, which checks its files.", failure);
    }
  }

  /** Ends the quiet times, so that the next failure is logged at once. */
  void reportUpdate() {
    boolean couldNotRead = throttle.reset(Kind.UPSTREAM);
    boolean couldNotWrite = throttle.reset(Kind.DISK);
    if (couldNotRead || couldNotWrite) {
      log.info("The index is up to date again.");
    }
  }

  /** Counts the failure, and returns whether to log it. */
  private boolean count(Kind kind) {
    requireNonNull(counters.get(kind)).increment();
    return throttle.shouldLog(kind);
  }
}
