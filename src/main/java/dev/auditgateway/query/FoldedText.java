package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.text.SafeText;
import dev.auditgateway.text.UnicodeFolding;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Folds text, so that a search ignores case, accents and the difference between spaces and
 * underscores. Both the search and the text that it looks in are folded.
 */
public final class FoldedText {
  /**
   * The index stores folded text, and folds it again if this version has changed. Raise the version
   * with any change to what this class returns, including one that a newer ICU brings.
   */
  public static final int VERSION = 2;

  private static final int MAX_DETAIL_LENGTH = 1000;

  /** Folded text never contains this character, so no term can match across two values. */
  private static final char SEPARATOR = '\n';

  private FoldedText() {}

  /**
   * Applies {@link UnicodeFolding}, and puts one space in place of each run of spaces and
   * underscores.
   */
  static String of(String text) {
    return append(new StringBuilder(text.length()), text).toString();
  }

  /** The entity's names, titles and emails. */
  public static String ofNames(Entity entity) {
    StringBuilder folded = new StringBuilder();
    entity.names().forEach(name -> append(folded, name).append(SEPARATOR));
    return folded.toString();
  }

  /**
   * A dataset's or source's name after its project's, such as {@code claims/intake}, which is how
   * the platform writes it. The result is empty for other entities, and if the rows lack the
   * project.
   */
  public static String ofFullName(Entity entity, EntityDirectory rows) {
    Entity.Reference owner = entity.owner();
    List<String> project =
        owner != null && owner.kind() == EntityKind.PROJECT
            ? rows.describe(owner).names()
            : List.of();
    return project.isEmpty() ? "" : of(project.get(0) + "/" + entity.displayNameOr(""));
  }

  /** The start of each string and number in the event's details, at any depth. */
  public static String ofDetails(AuditEvent event) {
    StringBuilder folded = new StringBuilder();
    appendValues(folded, event.details());
    return folded.toString();
  }

  private static void appendValues(StringBuilder folded, @Nullable Object json) {
    if (json instanceof String || json instanceof Number) {
      append(folded, SafeText.startOf(json.toString(), MAX_DETAIL_LENGTH)).append(SEPARATOR);
    } else if (json instanceof Map<?, ?> members) {
      members.values().forEach(value -> appendValues(folded, value));
    } else if (json instanceof List<?> items) {
      items.forEach(item -> appendValues(folded, item));
    }
  }

  private static StringBuilder append(StringBuilder folded, String text) {
    String plain = isAscii(text) ? text.toLowerCase(Locale.ROOT) : UnicodeFolding.fold(text);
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
        folded.appendCodePoint(character);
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
}
