package dev.auditgateway.text;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.util.Locale;
import java.util.regex.Pattern;

/** The platform's timestamps, as text and as Unix seconds. */
public final class Timestamps {

  private static final String USUAL_FORM = "0000-00-00T00:00:00Z";
  private static final int LAST_USUAL_YEAR = 9999;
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
    if (hasUsualForm(text)) {
      return LocalDateTime.of(
              number(text, 0, 4),
              number(text, 5, 7),
              number(text, 8, 10),
              number(text, 11, 13),
              number(text, 14, 16),
              number(text, 17, 19))
          .toEpochSecond(ZoneOffset.UTC);
    }
    return OffsetDateTime.parse(FRACTION.matcher(text.replace(' ', 'T')).replaceFirst(""), ANY_FORM)
        .toEpochSecond();
  }

  /**
   * Whether the text is {@code yyyy-MM-ddTHH:mm:ssZ}. Nearly every event's timestamp is, and that
   * form can be parsed without the cost of a formatter.
   */
  private static boolean hasUsualForm(String text) {
    boolean fits = text.length() == USUAL_FORM.length();
    for (int i = 0; fits && i < text.length(); i++) {
      char c = text.charAt(i);
      fits = USUAL_FORM.charAt(i) == (c >= '0' && c <= '9' ? '0' : c);
    }
    return fits;
  }

  private static int number(String text, int from, int to) {
    return Integer.parseInt(text, from, to, 10);
  }

  /**
   * Writes the form {@code 2026-03-01T09:30:00Z}, as {@link Instant#toString} does. It runs for
   * every event of a result, so it avoids the objects that a formatter creates.
   */
  public static String format(long second) {
    LocalDateTime time = LocalDateTime.ofEpochSecond(second, 0, ZoneOffset.UTC);
    if (time.getYear() < 0 || time.getYear() > LAST_USUAL_YEAR) {
      return Instant.ofEpochSecond(second).toString();
    }
    char[] text = USUAL_FORM.toCharArray();
    putNumber(text, 4, time.getYear());
    putNumber(text, 7, time.getMonthValue());
    putNumber(text, 10, time.getDayOfMonth());
    putNumber(text, 13, time.getHour());
    putNumber(text, 16, time.getMinute());
    putNumber(text, 19, time.getSecond());
    return new String(text);
  }

  private static void putNumber(char[] text, int end, int number) {
    for (int rest = number, i = end - 1; rest > 0; rest /= 10, i--) {
      text[i] = (char) ('0' + rest % 10);
    }
  }
}
