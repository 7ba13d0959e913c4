package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.text.SafeText;
import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Normalises text, so that a search ignores case and accents. The index stores folded text, so a
 * change here needs a new version of its format.
 */
public final class FoldedText {
  private static final int MAX_DETAIL_LENGTH = 1000;

  /** Folded text never contains this, so no term can match across two values. */
  private static final char SEPARATOR = '\n';

  private FoldedText() {}

  /** In lower case, without accents, and with one space for each run of spaces and underscores. */
  static String of(String text) {
    return append(new StringBuilder(text.length()), text).toString();
  }

  /** The entity's names, titles and emails. */
  public static String ofNames(Entity entity) {
    StringBuilder folded = new StringBuilder();
    entity.names().forEach(name -> append(folded, name).append(SEPARATOR));
    return folded.toString();
  }

  /** The start of each string in the event's details, at any depth. Empty if there is none. */
  public static String ofDetails(AuditEvent event) {
    StringBuilder folded = new StringBuilder();
    appendStrings(folded, event.details());
    return folded.toString();
  }

  private static void appendStrings(StringBuilder folded, @Nullable Object json) {
    if (json instanceof String text) {
      append(folded, SafeText.startOf(text, MAX_DETAIL_LENGTH)).append(SEPARATOR);
    } else if (json instanceof Map<?, ?> members) {
      members.values().forEach(value -> appendStrings(folded, value));
    } else if (json instanceof List<?> items) {
      items.forEach(item -> appendStrings(folded, item));
    }
  }

  private static StringBuilder append(StringBuilder folded, String text) {
    String plain = isAscii(text) ? text : decompose(text);
    int start = folded.length();
    boolean isSpacePending = false;
    for (int i = 0; i < plain.length(); ) {
      int character = plain.codePointAt(i);
      i += Character.charCount(character);
      if (character == '_' || Character.isWhitespace(character)) {
        isSpacePending = folded.length() > start;
      } else {
        if (isSpacePending) {
          folded.append(' ');
        }
        folded.appendCodePoint(Character.toLowerCase(character));
        isSpacePending = false;
      }
    }
    return folded;
  }

  private static boolean isAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) > 0x7f) {
        return false;
      }
    }
    return true;
  }

  private static String decompose(String text) {
    StringBuilder kept = new StringBuilder(text.length());
    Normalizer.normalize(text, Normalizer.Form.NFKD)
        .codePoints()
        .filter(FoldedText::isSignificant)
        .forEach(kept::appendCodePoint);
    // Upper case unifies a letter's forms: both sigmas, and a sharp s and "ss".
    String upper = kept.toString().toLowerCase(Locale.ROOT).toUpperCase(Locale.ROOT);
    return upper.replace('‘', '\'').replace('’', '\'');
  }

  /** False for accents and other marks, invisible formatting, and lone surrogates. */
  private static boolean isSignificant(int character) {
    return switch (Character.getType(character)) {
      case Character.NON_SPACING_MARK,
          Character.COMBINING_SPACING_MARK,
          Character.ENCLOSING_MARK,
          Character.FORMAT,
          Character.SURROGATE ->
          false;
      default -> true;
    };
  }
}
