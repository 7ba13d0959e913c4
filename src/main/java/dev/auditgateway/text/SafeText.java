package dev.auditgateway.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** Quotes, shortens and hashes untrusted text. */
public final class SafeText {

  private static final int MAX_QUOTED_LENGTH = 200;
  private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{C}\\p{Zl}\\p{Zp}]");

  private SafeText() {}

  /** The text in quotes, shortened, on one line, with no way to close the quotes from inside. */
  public static String quote(String text) {
    return quoteWhole(shortened(text));
  }

  /** As {@link #quote}, but not shortened. */
  public static String quoteWhole(String text) {
    String escaped = text.replace("\\", "\\\\").replace("\"", "\\\"");
    return '"' + UNPRINTABLE.matcher(escaped).replaceAll("?") + '"';
  }

  /** As {@link #quote}, for a field that its format will put in quotes. */
  public static String printable(String text) {
    return UNPRINTABLE.matcher(shortened(text)).replaceAll("?");
  }

  private static String shortened(String text) {
    return text.length() > MAX_QUOTED_LENGTH ? text.substring(0, MAX_QUOTED_LENGTH) + "..." : text;
  }

  /** The SHA-256 of the text, in lower-case hex. */
  public static String sha256(String text) {
    return HexFormat.of().formatHex(newSha256().digest(text.getBytes(UTF_8)));
  }

  /** A digest for bytes that come in parts. */
  public static MessageDigest newSha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException impossible) {
      throw new IllegalStateException("Every JVM has SHA-256", impossible);
    }
  }

  /** A character in quotes if it is visible ASCII, and otherwise by its number and Unicode name. */
  public static String nameOf(int codePoint) {
    if (codePoint > ' ' && codePoint <= '~') {
      return "`" + Character.toString(codePoint) + "`";
    }
    String name = Character.getName(codePoint);
    return "U+%04X%s".formatted(codePoint, name == null ? "" : " " + name);
  }

  /** The first code points of the text, so that no surrogate pair is split. */
  public static String startOf(String text, int characters) {
    return text.length() <= characters || text.codePointCount(0, text.length()) <= characters
        ? text
        : text.substring(0, text.offsetByCodePoints(0, characters));
  }

  /**
   * The first eight bytes of the text's SHA-256. Cursors store this hash, so the algorithm must
   * never change.
   */
  public static long shortHash(String text) {
    return HexFormat.fromHexDigitsToLong(sha256(text), 0, 2 * Long.BYTES);
  }
}
