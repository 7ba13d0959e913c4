package dev.auditgateway.query;

import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;

/** Time cut into the calendar intervals of one zone. */
public record CalendarIntervals(Interval interval, ZoneId zone) {

  /** A week starts on Monday. */
  public enum Interval {
    MINUTE,
    HOUR,
    DAY,
    WEEK,
    MONTH
  }

  /** Nearly every interval starts at a multiple of this: a minute, or a quarter of an hour. */
  long bucketSeconds() {
    return interval == Interval.MINUTE ? 60 : 900;
  }

  Instant startOf(Instant instant) {
    ZonedDateTime local = instant.atZone(zone);
    LocalDate day = local.toLocalDate();
    ZonedDateTime start =
        switch (interval) {
          // These keep the offset, so an hour that the clocks repeat is two intervals.
          case MINUTE -> local.truncatedTo(ChronoUnit.MINUTES);
          case HOUR -> local.truncatedTo(ChronoUnit.HOURS);
          case DAY -> day.atStartOfDay(zone);
          case WEEK -> day.with(DayOfWeek.MONDAY).atStartOfDay(zone);
          case MONTH -> day.withDayOfMonth(1).atStartOfDay(zone);
        };
    return start.toInstant();
  }

  /** Probes in steps, because daylight saving makes an interval longer or shorter. */
  Instant next(Instant start) {
    Duration step =
        interval.compareTo(Interval.DAY) < 0
            ? Duration.ofSeconds(bucketSeconds())
            : Duration.ofHours(12);
    Instant probe = start.plus(step);
    while (!startOf(probe).isAfter(start)) {
      probe = probe.plus(step);
    }
    return startOf(probe);
  }
}
