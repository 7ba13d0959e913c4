package dev.auditgateway.query;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.text.SafeText;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses callers' RFC 3339 dates and times, in the spellings that common tools write. */
public final class DateTimeInput {
  private static final Pattern FORM =
      Pattern.compile(
          "(?<date>(?:[+-]\\d{4,9}|\\d{4})-\\d\\d-\\d\\d)"
              + "(?:[T ](?<time>\\d\\d:\\d\\d)(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d*))?)?"
              + " ?(?<offset>Z|UTC|GMT|[+-]\\d\\d(?::?\\d\\d(?::\\d\\d)?)?)?)?",
          Pattern.CASE_INSENSITIVE);
  private static final int NANO_DIGITS = 9;
  private static final LocalTime LAST_MINUTE = LocalTime.of(23, 59);

  private DateTimeInput() {}

  /** Throws an {@link AuditException} that says what is wrong, if the value cannot be parsed. */
  public static OffsetDateTime parse(Object input) {
    if (!(input instanceof String text)) {
      throw malformed("The value");
    }
    Matcher parts = FORM.matcher(text.strip());
    if (!parts.matches()) {
      throw malformed(SafeText.quote(text));
    }
    if (parts.group("offset") == null) {
      String local =
          parts.group("time") == null
              ? parts.group() + "T00:00:00"
              : parts.group().replace(' ', 'T');
      throw AuditException.badInput(
          "%s has no offset, so it could be any of several moments. Write %s for UTC, or give an offset, as in %s."
              .formatted(
                  SafeText.quote(text),
                  SafeText.quote(local + "Z"),
                  SafeText.quote(local + "+01:00")));
    }
    try {
      return assemble(parts);
    } catch (DateTimeException outOfRange) {
      throw malformed(SafeText.quote(text));
    }
  }

  private static OffsetDateTime assemble(Matcher parts) {
    String offset = parts.group("offset");
    OffsetDateTime minute =
        OffsetDateTime.of(
            LocalDate.parse(parts.group("date")),
            LocalTime.parse(parts.group("time")),
            Character.isLetter(offset.charAt(0)) ? ZoneOffset.UTC : ZoneOffset.of(offset));
    int second = Integer.parseInt(requireNonNullElse(parts.group("second"), "0"));
    // Unix time has no leap second, so a leap second selects the same events as the next second.
    if (second == 60
        && minute.withOffsetSameInstant(ZoneOffset.UTC).toLocalTime().equals(LAST_MINUTE)) {
      return minute.plusMinutes(1);
    }
    return minute
        .withSecond(second)
        .withNano(nanos(requireNonNullElse(parts.group("fraction"), "")));
  }

  /**
   * Rounds a fraction that is smaller than a nanosecond up, so that the time stays after the whole
   * second.
   */
  private static int nanos(String fraction) {
    int nanos = Integer.parseInt((fraction + "0".repeat(NANO_DIGITS)).substring(0, NANO_DIGITS));
    return nanos == 0 && !fraction.matches("0*") ? 1 : nanos;
  }

  private static AuditException malformed(String value) {
    return AuditException.badInput(
        value
            + " is not a date and time with an offset, such as \"2026-03-01T09:30:00Z\" or \"2026-03-01T09:30:00+01:00\".");
  }
}
