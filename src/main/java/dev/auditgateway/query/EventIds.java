package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.text.SafeText;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;

/** Derives numbers from event ids. */
public final class EventIds {
  private static final int HEX_DIGITS = 16;
  private static final int SECOND_DIGITS = 8;

  private static final Instant EARLIEST_PLAUSIBLE = Instant.parse("2010-01-01T00:00:00Z");

  private EventIds() {}

  /**
   * Packs an id into eight bytes. The result is exact for the platform's 16 lower-case hex digits,
   * and is a hash for any other form. Cursors store the result, so the mapping must never change.
   */
  public static long compact(String id) {
    boolean isUsual = id.length() == HEX_DIGITS;
    for (int i = 0; isUsual && i < HEX_DIGITS; i++) {
      char c = id.charAt(i);
      isUsual = (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f');
    }
    return isUsual ? HexFormat.fromHexDigitsToLong(id) : SafeText.shortHash(id);
  }

  /**
   * Returns the Unix second in an id's last eight hex digits, or -1. The API does not promise that
   * an id ends in its event's second.
   */
  public static long secondIn(String id) {
    String digits = id.substring(Math.max(0, id.length() - SECOND_DIGITS));
    return digits.length() == SECOND_DIGITS && digits.chars().allMatch(HexFormat::isHexDigit)
        ? HexFormat.fromHexDigitsToLong(digits)
        : -1;
  }

  /**
   * The seconds that an id can plausibly end in. An id that ends in any other number says nothing
   * about its event's time.
   */
  public static TimeRange plausibleSeconds(long now) {
    return TimeRange.between(
        EARLIEST_PLAUSIBLE, Instant.ofEpochSecond(now).plus(Duration.ofDays(1)));
  }

  /** Whether the event's id ends in its second, give or take the margin. */
  public static boolean revealsSecond(AuditEvent event, long marginSeconds) {
    return Math.abs(secondIn(event.id()) - event.second()) <= marginSeconds;
  }
}
