package dev.auditgateway.query.count;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.text.SafeText;
import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import org.jspecify.annotations.Nullable;

/** Divides time into the calendar intervals of one time zone, such as the days of London. */
public record CalendarIntervals(Interval interval, ZoneId zone) {

  /** A week starts on Monday. */
  public enum Interval {
    MINUTE,
    HOUR,
    DAY,
    WEEK,
    MONTH
  }

  /** Null is UTC. Throws an {@link AuditException} if the zone is not known. */
  public static ZoneId parseZone(@Nullable String timeZone) {
    String zone = requireNonNullElse(timeZone, "UTC");
    try {
      return ZoneId.of(zone);
    } catch (DateTimeException unknown) {
      throw AuditException.badInput(
          "`timeZone` "
              + SafeText.quote(zone)
              + " is not known. Use an IANA name, such as \"Europe/London\".");
    }
  }

  OffsetDateTime toLocal(Instant instant) {
    return toLocal(instant, zone);
  }

  /**
   * Falls back to UTC for an offset with seconds, as Liberia had until 1972, because RFC 3339
   * cannot write such an offset.
   */
  public static OffsetDateTime toLocal(Instant instant, ZoneId zone) {
    ZoneOffset offset = zone.getRules().getOffset(instant);
    return instant.atOffset(offset.getTotalSeconds() % 60 == 0 ? offset : ZoneOffset.UTC);
  }

  /** The start of the interval that holds the instant. Intervals have no gaps and no overlaps. */
  Instant startOf(Instant instant) {
    return switch (interval) {
      case MINUTE -> startOnTheClock(instant, ChronoUnit.MINUTES);
      case HOUR -> startOnTheClock(instant, ChronoUnit.HOURS);
      case DAY -> firstMomentOf(dayOf(instant));
      case WEEK -> firstMomentOf(dayOf(instant).with(DayOfWeek.MONDAY));
      case MONTH -> firstMomentOf(dayOf(instant).withDayOfMonth(1));
    };
  }

  /**
   * Returns the last moment at which the clock showed a whole minute or hour, or jumped forward
   * past such a time. So an hour that the clocks repeat is two intervals. Where they go back from
   * 03:45 to 02:45, the quarter of an hour after that still belongs to the first 03:00.
   */
  private Instant startOnTheClock(Instant instant, ChronoUnit unit) {
    ZoneRules rules = zone.getRules();
    Instant start = instant.atOffset(rules.getOffset(instant)).truncatedTo(unit).toInstant();
    ZoneOffsetTransition change = rules.previousTransition(instant.plusSeconds(1));
    if (change == null || !change.getInstant().isAfter(start)) {
      return start;
    }
    boolean jumpsPastAWholeUnit =
        !change.getDateTimeAfter().truncatedTo(unit).isBefore(change.getDateTimeBefore());
    return jumpsPastAWholeUnit
        ? change.getInstant()
        : startOnTheClock(change.getInstant().minusSeconds(1), unit);
  }

  /** Once a day has begun it continues, even if the clocks then go back across midnight. */
  private LocalDate dayOf(Instant instant) {
    LocalDate day = LocalDate.ofInstant(instant, zone);
    LocalDate nextDay = day.plusDays(1);
    return firstMomentOf(nextDay).isAfter(instant) ? day : nextDay;
  }

  private Instant firstMomentOf(LocalDate day) {
    return day.atStartOfDay(zone).toInstant();
  }

  /**
   * Returns the start of the next interval. This probes in steps, because daylight saving makes an
   * interval longer or shorter.
   */
  Instant next(Instant start) {
    Duration step =
        switch (interval) {
          case MINUTE -> Duration.ofMinutes(1);
          case HOUR -> Duration.ofMinutes(15);
          case DAY, WEEK, MONTH -> Duration.ofHours(12);
        };
    Instant probe = start.plus(step);
    while (!startOf(probe).isAfter(start)) {
      probe = probe.plus(step);
    }
    Instant next = startOf(probe);
    Instant before = startOf(next.minusSeconds(1));
    return before.isAfter(start) ? before : next; // A step may pass over a very short interval.
  }
}
