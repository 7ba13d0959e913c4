package dev.auditgateway.trail.query;

import dev.auditgateway.model.SafeText;
import java.util.HexFormat;

/** Event ids in eight bytes. Cursors store these, so the mapping never changes. */
public final class EventIds {
  private static final int HEX_DIGITS = 16;

  private EventIds() {}

  /** The platform's ids, of 16 lower-case hex digits, are kept exactly. Any other is hashed. */
  public static long compact(String id) {
    boolean isUsual = id.length() == HEX_DIGITS;
    for (int i = 0; isUsual && i < HEX_DIGITS; i++) {
      char c = id.charAt(i);
      isUsual = (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f');
    }
    return HexFormat.fromHexDigitsToLong(isUsual ? id : SafeText.sha256(id), 0, HEX_DIGITS);
  }
}
