package dev.auditgateway.destination;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.query.Threshold;
import dev.auditgateway.query.ThresholdGrouping;
import dev.auditgateway.settings.SettingsCheck;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.DurationUnit;

/** A destination's {@code threshold}, as its operator wrote it. */
record ThresholdSettings(
    @Nullable Integer count,
    // A number with no unit binds as nanoseconds, so that it is refused below.
    @DurationUnit(ChronoUnit.NANOS) @Nullable Duration within,
    @Nullable ThresholdGrouping per) {

  /** The dates of a whole window are held in the heap. */
  private static final int MAX_DAYS = 31;

  /** Returns null if the destination has no threshold. The settings must have passed the check. */
  @Nullable Threshold toThreshold() {
    return count == null
        ? null
        : new Threshold(
            count, requireNonNull(within), requireNonNullElse(per, ThresholdGrouping.NONE));
  }

  /**
   * How far before an unsent event the index must keep events. An alert depends on its own window
   * and on that of the alert before it. A day covers the whole of nearly any burst.
   */
  long lookBackSeconds() {
    return within == null ? 0 : Math.max(2 * within.toSeconds(), Duration.ofDays(1).toSeconds());
  }

  void check(String setting, SettingsCheck check) {
    if (count == null && within == null && per == null) {
      return;
    }
    check
        .require(count != null && count > 0, setting + ".count must be a number, at least 1.")
        .require(
            within != null
                && within.toSeconds() > 0
                && within.equals(within.truncatedTo(ChronoUnit.SECONDS))
                && within.compareTo(Duration.ofDays(MAX_DAYS)) <= 0,
            "%s.within must be whole seconds from 1s to %sd, with a unit, such as 10m for ten minutes."
                .formatted(setting, MAX_DAYS));
  }
}
