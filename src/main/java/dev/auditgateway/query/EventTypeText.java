package dev.auditgateway.query;

import dev.auditgateway.model.EventType;
import java.util.ArrayList;
import java.util.List;

/**
 * The text by which a search finds an event type. A term finds the type in any of three ways:
 *
 * <ul>
 *   <li>It is any part of the name: {@code set} finds {@code export_dataset}.
 *   <li>It starts a word of the label: {@code in} finds "Sign-in failed". If any part of a label
 *       counted, a search for Ted would find everything that was "listed".
 *   <li>It is whole words, or their plural, of the name, the label or a usual word for the type's
 *       action: {@code exports} finds {@code export_dataset}, and {@code failed logins} finds
 *       {@code authentication_failed_password}.
 * </ul>
 *
 * @param name folded
 * @param label folded, with spaces for hyphens
 * @param words the name, the label and the words for the action, one on each line
 */
public record EventTypeText(String name, String label, String words) {

  public static EventTypeText of(String eventType) {
    EventType type = EventCatalogue.describe(eventType);
    String name = FoldedText.of(eventType);
    String label = withoutHyphens(FoldedText.of(type.label()));
    List<String> words = new ArrayList<>(List.of(label, withoutHyphens(name)));
    for (String noun : nounsFor(type.action())) {
      words.add(type.failed() ? "failed " + noun + " failure" : noun);
    }
    return new EventTypeText(name, label, String.join("\n", words));
  }

  /** "Read" is also a surname, so only its plural is listed. */
  private static List<String> nounsFor(EventType.Action action) {
    return switch (action) {
      case SIGN_IN -> List.of("sign in", "signin", "log in", "login", "logon");
      case CREATE -> List.of("creation", "change");
      case READ -> List.of("reads");
      case EXPORT -> List.of("export");
      case UPDATE -> List.of("update", "change");
      case DELETE -> List.of("deletion", "removal", "change");
      case OTHER -> List.of();
    };
  }

  public boolean has(SearchTerm term) {
    String typed = withoutHyphens(term.folded());
    return term.occursIn(name)
        || occursAtAWord(typed, label, /* isWhole= */ false)
        || occursAtAWord(typed, words, /* isWhole= */ true)
        || (typed.endsWith("s")
            && occursAtAWord(typed.substring(0, typed.length() - 1), words, /* isWhole= */ true));
  }

  private static boolean occursAtAWord(String part, String text, boolean isWhole) {
    if (!isInAWord(part, 0)) {
      return false;
    }
    for (int at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) {
      if (!isInAWord(text, at - 1) && !(isWhole && isInAWord(text, at + part.length()))) {
        return true;
      }
    }
    return false;
  }

  private static boolean isInAWord(String text, int index) {
    return index >= 0 && index < text.length() && Character.isLetterOrDigit(text.charAt(index));
  }

  private static String withoutHyphens(String folded) {
    return folded.replace('-', ' ');
  }
}
