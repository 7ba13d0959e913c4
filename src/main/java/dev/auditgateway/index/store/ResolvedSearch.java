package dev.auditgateway.index.store;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.FoldedText;
import dev.auditgateway.query.SearchTerm;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.lucene.util.BytesRef;

/**
 * A search's terms, turned into the event ids, event types and entity ids that they find. Names are
 * stored with entities and not with events, so this reads the names once, for all the terms.
 *
 * @param valuesByField each list is in the order of the field's terms
 */
record ResolvedSearch(TextSearch search, Map<String, List<Found>> valuesByField) {

  private static final int BYTES_PER_VALUE = 100;

  /**
   * One value of a field.
   *
   * @param terms has a bit for each term that finds the value, by its place in the search
   */
  record Found(BytesRef value, int terms) {}

  static ResolvedSearch of(TextSearch search, SnapshotReader reader) throws IOException {
    Map<EntityKind, List<Found>> entities = new EnumMap<>(EntityKind.class);
    for (EntityKind kind : EntityKind.values()) {
      reader.checkNotCancelled();
      entities.put(kind, entitiesFound(kind, search, reader));
    }
    Map<String, List<Found>> valuesByField = new HashMap<>();
    for (EventAttribute attribute : IndexFormat.keywordAttributes()) {
      valuesByField.put(
          IndexFormat.fieldOf(attribute),
          attribute == EventAttribute.EVENT_TYPE
              ? typesFound(search, reader)
              : requireNonNull(entities.get(attribute.kind())));
    }
    valuesByField.put(IndexFormat.ID, eventIdsFound(search));
    return new ResolvedSearch(search, valuesByField);
  }

  private static List<Found> entitiesFound(
      EntityKind kind, TextSearch search, SnapshotReader reader) throws IOException {
    List<Found> found = new ArrayList<>();
    for (SearchTerm term : search.terms()) {
      for (String id : reader.redaction().shownOf(kind, term.ids())) {
        addKeyword(id, termsWhere(search, term::equals), found);
      }
    }
    reader
        .entities()
        .visit(
            kind,
            names -> termsWhere(search, term -> term.occursIn(names)) != 0,
            entity -> {
              if (reader.redaction().showsRow(entity)) {
                String names = FoldedText.ofNames(entity);
                addKeyword(entity.id(), termsWhere(search, term -> term.occursIn(names)), found);
              }
            });
    return sorted(found);
  }

  private static List<Found> typesFound(TextSearch search, SnapshotReader reader)
      throws IOException {
    List<Found> found = new ArrayList<>();
    for (String type : reader.regularTypes()) {
      addKeyword(type, termsWhere(search, term -> term.occursInType(type)), found);
    }
    return sorted(found);
  }

  private static List<Found> eventIdsFound(TextSearch search) {
    List<Found> found = new ArrayList<>();
    for (SearchTerm term : search.terms()) {
      for (String id : term.ids()) {
        found.add(new Found(IndexFormat.idTerm(id), termsWhere(search, term::equals)));
      }
    }
    return sorted(found);
  }

  private static void addKeyword(String value, int terms, List<Found> found) {
    if (terms != 0 && IndexFormat.isKeyword(value)) {
      found.add(new Found(new BytesRef(value), terms));
    }
  }

  private static List<Found> sorted(List<Found> found) {
    found.sort(Comparator.comparing(Found::value));
    return found;
  }

  private static int termsWhere(TextSearch search, Predicate<SearchTerm> test) {
    int bits = 0;
    for (int i = 0; i < search.terms().size(); i++) {
      bits |= test.test(search.terms().get(i)) ? 1 << i : 0;
    }
    return bits;
  }

  long heapBytes() {
    return valuesByField.values().stream().mapToLong(List::size).sum() * BYTES_PER_VALUE;
  }
}
