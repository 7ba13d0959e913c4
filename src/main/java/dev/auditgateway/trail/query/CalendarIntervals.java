package dev.auditgateway.trail.query;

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
    HOUR,
    DAY,
    WEEK,
    MONTH
  }

  Instant startOf(Instant instant) {
    ZonedDateTime local = instant.atZone(zone);
    LocalDate day = local.toLocalDate();
    ZonedDateTime start =
        switch (interval) {
          // This keeps the offset, so an hour that the clocks repeat is two intervals.
          case HOUR -> local.truncatedTo(ChronoUnit.HOURS);
          case DAY -> day.atStartOfDay(zone);
          case WEEK -> day.with(DayOfWeek.MONDAY).atStartOfDay(zone);
          case MONTH -> day.withDayOfMonth(1).atStartOfDay(zone);
        };
    return start.toInstant();
  }

  /** Steps rather than adds, because a change of clocks makes an interval longer or shorter. */
  Instant next(Instant start) {
    Duration step = interval == Interval.HOUR ? Duration.ofMinutes(15) : Duration.ofHours(12);
    Instant probe = start.plus(step);
    while (!startOf(probe).isAfter(start)) {
      probe = probe.plus(step);
    }
    return startOf(probe);
  }
}
