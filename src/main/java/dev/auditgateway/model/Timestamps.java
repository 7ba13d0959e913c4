package dev.auditgateway.model;

import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.util.Locale;
import java.util.regex.Pattern;

/** The platform's timestamps, as text and as Unix seconds. */
public final class Timestamps {

  private static final DateTimeFormatter ANY_FORM =
      new DateTimeFormatterBuilder()
          .parseCaseInsensitive()
          .append(DateTimeFormatter.ISO_LOCAL_DATE_TIME)
          .parseLenient()
          .optionalStart()
          .appendOffset("+HH", "Z")
          .optionalEnd()
          .parseDefaulting(ChronoField.OFFSET_SECONDS, 0)
          .toFormatter(Locale.ROOT)
          .withResolverStyle(ResolverStyle.STRICT);

  private static final Pattern FRACTION =
      Pattern.compile("(?<=T\\d\\d:\\d\\d:\\d\\d)[.,]\\d+", Pattern.CASE_INSENSITIVE);

  private Timestamps() {}

  /**
   * Reads ISO 8601, dropping a fraction and taking a missing offset as UTC.
   *
   * @throws DateTimeException if the text is anything else
   */
  public static long parse(String text) {
    return OffsetDateTime.parse(FRACTION.matcher(text.replace(' ', 'T')).replaceFirst(""), ANY_FORM)
        .toEpochSecond();
  }

  /** Writes the form {@code 2026-03-01T09:30:00Z}. */
  public static String format(long second) {
    return Instant.ofEpochSecond(second).toString();
  }
}
