package dev.auditgateway.index.sync;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.index.store.write.IndexUpdate;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.text.Timestamps;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs the progress of a long {@link Sync}. A short sync logs nothing. */
final class FillLogger {
  private static final Logger logger = LoggerFactory.getLogger("audit.index");
  private static final Duration LOG_INTERVAL = Duration.ofSeconds(10);

  /** The first line comes early, but not before there is enough for an estimate. */
  private static final double FRACTION_BEFORE_FIRST_LINE = 0.05;

  private final IndexUpdate update;
  private final Clock clock;
  private final Instant started;
  private @Nullable TimeRange range;
  private @Nullable Instant lastLine;

  FillLogger(IndexUpdate update, Clock clock) {
    this.update = update;
    this.clock = clock;
    this.started = clock.instant();
  }

  /** Records that there is a lot to read between these seconds. */
  void begin(long from, long to) {
    range = new TimeRange(range == null ? from : range.from(), to);
  }

  /** Logs a line if one is due. Its estimate assumes that events are spread evenly over time. */
  void reach(long second) {
    if (range == null || !range.contains(second - 1)) {
      return;
    }
    Instant now = clock.instant();
    double done = (double) (second - range.from()) / (range.to() - range.from());
    boolean isDue = now.isAfter(requireNonNullElse(lastLine, started).plus(LOG_INTERVAL));
    if (isDue || (lastLine == null && done >= FRACTION_BEFORE_FIRST_LINE)) {
      lastLine = now;
      long secondsLeft =
          Math.round(Duration.between(started, now).toMillis() / 1000.0 * (1 - done) / done);
      logger.info(
          "Filling the index: {} events, read up to {} ({}%), about {} left.",
          update.events(), Timestamps.format(second), (int) (100 * done), inWords(secondsLeft));
    }
  }

  void finish() {
    if (lastLine != null) {
      logger.info(
          "The index is filled: {} events, in {}.",
          update.events(),
          inWords(Duration.between(started, clock.instant()).toSeconds()));
    }
  }

  private static String inWords(long seconds) {
    return seconds < 120 ? seconds + " s" : Math.round(seconds / 60.0) + " min";
  }
}
