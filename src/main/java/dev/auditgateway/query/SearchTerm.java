package dev.auditgateway.query;

import java.util.List;

/** A word or phrase that must occur, as typed and as {@link FoldedText}. A term is never empty. */
public record SearchTerm(String typed, String folded) {
  /** Whether the term occurs in the text, which must have been folded. */
  public boolean occursIn(String text) {
    return text.contains(folded);
  }

  /** The ids that the term matches. The platform's ids are in lower case, as folded text is. */
  public List<String> ids() {
    return List.of(typed, folded);
  }

  boolean isId(String id) {
    return id.equals(folded) || id.equals(typed);
  }
}
