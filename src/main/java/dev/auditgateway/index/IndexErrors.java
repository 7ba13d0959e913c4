package dev.auditgateway.index;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.index.store.IndexDamagedException;
import dev.auditgateway.index.store.IndexGoneException;
import dev.auditgateway.index.store.Positions;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.observability.LogThrottle;
import dev.auditgateway.text.Timestamps;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.time.Clock;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;

/** Counts every failure of the index, and logs each kind once in a while. */
public final class IndexErrors {
  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  private final Map<Kind, Counter> counters = new EnumMap<>(Kind.class);
  private final LogThrottle<Kind> throttle;

  private enum Kind {
    OUTAGE("upstream"),
    UNREADABLE_STRETCH("upstream"),
    UNWRITABLE("disk"),
    GONE("disk"),
    DAMAGED("disk"),
    SEARCH("search");

    private final String label;

    Kind(String label) {
      this.label = label;
    }
  }

  IndexErrors(MeterRegistry meters, Clock clock) {
    this.throttle = new LogThrottle<>(clock);
    for (Kind kind : Kind.values()) {
      counters.put(kind, meters.counter("audit.index.errors", "kind", kind.label));
    }
  }

  public void reportUpdateFailure(Throwable failure) {
    if (failure instanceof AuditException || failure instanceof EmptyLogException) {
      if (count(Kind.OUTAGE)) {
        logger.warn(
            "The index cannot read the platform, and keeps trying. {}", failure.getMessage());
      }
    } else if (failure instanceof IndexGoneException) {
      if (count(Kind.GONE)) {
        logger.error(
            "{}. It answers from the files that it has open, which are lost when it stops, and stores nothing more. Export any events that only the index has. Then stop the gateway, and restore a backup or let it fill a new index. {}",
            failure.getMessage(),
            Positions.ADVICE_FOR_A_NEW_INDEX);
      }
    } else if (failure instanceof IndexDamagedException) {
      if (count(Kind.DAMAGED)) {
        logger.error(
            "{}. The disk is at fault, and not the platform. The index answers nothing and stores nothing more. Stop the gateway, check the disk, and restore a backup or let it fill a new index. {}",
            failure.getMessage(),
            Positions.ADVICE_FOR_A_NEW_INDEX);
      }
    } else if (count(Kind.UNWRITABLE)) {
      Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
      logger.warn(
          "The index cannot be written, and keeps trying: {}. Answers stay right, but what it lacks is read from the platform. Check that audit.index.path is writable and has room.",
          cause.toString(),
          cause instanceof IOException ? null : failure);
    }
  }

  /** Logs a new stretch at once, and a known stretch only once in a while. */
  public void reportUnreadable(TimeRange stretch, AuditException failure, boolean isNew) {
    if (count(Kind.UNREADABLE_STRETCH) || isNew) {
      logger.warn(
          "The stretch of the platform's log from {} to {} cannot be read, so the index may lack events there. The rest goes on, and it will be tried again. {}",
          Timestamps.format(stretch.from()),
          Timestamps.format(stretch.to()),
          failure.problem());
    }
  }

  void reportReadFailure(Throwable failure) {
    if (count(Kind.SEARCH)) {
      logger.error(
          "The index could not be read. Restart the gateway, which checks its files.", failure);
    }
  }

  /**
   * If the condition holds, logs that the index has recovered, and lets the next failure be logged
   * at once. A job must make the condition false before it reports a failure. Otherwise the line
   * about recovery could follow the line about that failure.
   */
  public synchronized void reportUpToDateIf(BooleanSupplier isUpToDate) {
    if (!isUpToDate.getAsBoolean()) {
      return;
    }
    boolean hadFailed = false;
    for (Kind kind : EnumSet.complementOf(EnumSet.of(Kind.SEARCH))) {
      hadFailed |= throttle.reset(kind);
    }
    if (hadFailed) {
      logger.info("The index is up to date again.");
    }
  }

  /** Counts the failure, and returns whether to log it. */
  private synchronized boolean count(Kind kind) {
    requireNonNull(counters.get(kind)).increment();
    return throttle.shouldLog(kind);
  }
}
