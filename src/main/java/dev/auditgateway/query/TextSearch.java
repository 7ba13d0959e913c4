package dev.auditgateway.query;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A search: terms that must all occur, in any order and in any of the searched texts. A search with
 * no terms matches everything.
 */
public record TextSearch(List<SearchTerm> terms) {
  public static final TextSearch NONE = new TextSearch(List.of());

  private static final int MAX_CHARACTERS = 200;
  private static final int MAX_TERMS = 10;

  private static final Set<String> OPERATORS = Set.of("AND", "OR", "NOT");

  /** The straight quote, and the quotes that keyboards and word processors turn it into. */
  private static final String QUOTES = "\"“”„＂";

  private static final Pattern PHRASE_OR_WORD =
      Pattern.compile(
          "[%1$s](?<phrase>[^%1$s]*)[%1$s]?|[^\\s%1$s]+".formatted(QUOTES),
          Pattern.UNICODE_CHARACTER_CLASS);

  /** Parses words and quoted phrases, up to the limits. An unclosed quote runs to the end. */
  public static TextSearch parse(@Nullable String text) {
    String search = requireNonNullElse(text, "").strip();
    checkLimit(search.codePointCount(0, search.length()), MAX_CHARACTERS, "characters");
    List<SearchTerm> terms = new ArrayList<>();
    for (Matcher next = PHRASE_OR_WORD.matcher(search); next.find(); ) {
      String typed = requireNonNullElse(next.group("phrase"), next.group()).strip();
      String folded = FoldedText.of(typed);
      if (!folded.isEmpty()) {
        terms.add(new SearchTerm(typed, folded));
      }
    }
    checkLimit(terms.size(), MAX_TERMS, "words or phrases");
    return new TextSearch(List.copyOf(terms));
  }

  /** Whether the text has a bare AND, OR or NOT, which its author may take for an operator. */
  public static boolean hasOperator(@Nullable String text) {
    return text != null
        && PHRASE_OR_WORD
            .matcher(text)
            .results()
            .anyMatch(term -> OPERATORS.contains(term.group()));
  }

  private static void checkLimit(int amount, int max, String things) {
    if (amount > max) {
      throw AuditException.badInput(
          "`search` may have up to %d %s, not %d.".formatted(max, things, amount));
    }
  }

  public boolean isBlank() {
    return terms.isEmpty();
  }

  /** Whether every term occurs in the text, which must have been folded. */
  public boolean occursIn(String text) {
    return terms.stream().allMatch(term -> term.occursIn(text));
  }

  /** Tests the entity's own names and id. */
  public boolean matches(Entity entity) {
    String names = isBlank() ? "" : FoldedText.ofNames(entity);
    return terms.stream().allMatch(term -> term.occursIn(names) || term.isId(entity.id()));
  }

  /** Tests events, using the names in these rows. The predicate is not thread-safe. */
  public Predicate<AuditEvent> matcher(List<Entity> rows) {
    return new TextMatcher(terms, rows);
  }
}
