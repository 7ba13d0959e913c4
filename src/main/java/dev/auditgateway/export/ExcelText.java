package dev.auditgateway.export;

import java.util.Locale;
import java.util.regex.Pattern;

/** Fits text into an Excel cell, and leaves a visible sign wherever text was cut or replaced. */
final class ExcelText {
  private static final int MAX_LENGTH = 32_767;
  private static final char REPLACEMENT = '\uFFFD';

  /** Excel reads {@code _x0041_} as A, unless the first underscore is itself escaped. */
  private static final Pattern START_OF_AN_ESCAPE = Pattern.compile("_(?=x\\p{XDigit}{4}_)");

  private ExcelText() {}

  static String of(String text) {
    String fitted = withXmlCharacters(text.length() > MAX_LENGTH ? cut(text) : text);
    return fitted.contains("_x")
        ? START_OF_AN_ESCAPE.matcher(fitted).replaceAll("_x005F_")
        : fitted;
  }

  private static String cut(String text) {
    String mark = String.format(Locale.ROOT, "… [cut from %,d characters]", text.length());
    int end = MAX_LENGTH - mark.length();
    return text.substring(0, Character.isHighSurrogate(text.charAt(end - 1)) ? end - 1 : end)
        + mark;
  }

  /** Replaces the characters that XML forbids, which Fastexcel would silently drop. */
  private static String withXmlCharacters(String text) {
    StringBuilder allowed = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); ) {
      int character = text.codePointAt(i);
      i += Character.charCount(character);
      allowed.appendCodePoint(isXmlCharacter(character) ? character : REPLACEMENT);
    }
    return allowed.toString();
  }

  private static boolean isXmlCharacter(int character) {
    if (character < ' ') {
      return character == '\t' || character == '\n' || character == '\r';
    }
    return character < Character.MIN_SURROGATE
        || (character > Character.MAX_SURROGATE && character != 0xFFFE && character != 0xFFFF);
  }
}
