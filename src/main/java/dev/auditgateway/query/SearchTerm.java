package dev.auditgateway.query;

import java.util.List;

/** A word or phrase that must occur, as typed and as {@link FoldedText}. It is never empty. */
public record SearchTerm(String typed, String folded) {
  /** The text must have been folded. */
  public boolean occursIn(String text) {
    return text.contains(folded);
  }

  /** In a label it must start a word, or a search for Ted would find all that was "listed". */
  public boolean occursInType(String eventType) {
    return occursIn(FoldedText.of(eventType))
        || (" " + EventCatalogue.foldedLabel(eventType)).contains(" " + folded);
  }

  /** The ids that the term matches. The platform's are in lower case, as folded text is. */
  public List<String> ids() {
    return List.of(typed, folded);
  }

  boolean isId(String id) {
    return id.equals(folded) || id.equals(typed);
  }
}
