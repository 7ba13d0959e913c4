package dev.auditgateway.query;

import static java.util.function.Predicate.not;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Tests the events of one page against a search, folding each name and type at most once. */
final class TextMatcher implements Predicate<AuditEvent> {
  private final List<SearchTerm> terms;
  private final List<Entity> rows;
  private final Map<Reference, String> foldedNames = new HashMap<>();
  private final Map<String, List<SearchTerm>> termsNotInType = new HashMap<>();
  private @Nullable EntityDirectory directory;

  TextMatcher(List<SearchTerm> terms, List<Entity> rows) {
    this.terms = terms;
    this.rows = rows;
  }

  @Override
  public boolean test(AuditEvent event) {
    String details = FoldedText.ofDetails(event);
    List<Reference> named = event.named();
    for (SearchTerm term : termsNotIn(event.eventType())) {
      boolean occurs =
          term.isId(event.id())
              || term.occursIn(details)
              || named.stream()
                  .anyMatch(entity -> term.isId(entity.id()) || term.occursIn(namesOf(entity)));
      if (!occurs) {
        return false;
      }
    }
    return true;
  }

  private List<SearchTerm> termsNotIn(String eventType) {
    return termsNotInType.computeIfAbsent(
        eventType, type -> terms.stream().filter(not(EventTypeText.of(type)::has)).toList());
  }

  private String namesOf(Reference reference) {
    return foldedNames.computeIfAbsent(
        reference,
        unfolded -> {
          Entity row = directory().describe(unfolded);
          return FoldedText.ofNames(row) + FoldedText.ofFullName(row, directory());
        });
  }

  private EntityDirectory directory() {
    if (directory == null) {
      directory = new EntityDirectory(rows);
    }
    return directory;
  }
}
