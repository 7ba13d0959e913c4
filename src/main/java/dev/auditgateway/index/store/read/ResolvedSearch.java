package dev.auditgateway.index.store.read;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventTypeText;
import dev.auditgateway.query.FoldedText;
import dev.auditgateway.query.SearchTerm;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.lucene.util.BytesRef;

/**
 * A search's terms, turned into the event ids, event types and entity ids that they find. Names are
 * stored with entities and not with events, so the names are read once, for all the terms.
 */
record ResolvedSearch(TextSearch search, Map<String, FoundValues> valuesByField) {

  static ResolvedSearch of(TextSearch search, SnapshotReader reader) throws IOException {
    Map<EntityKind, FoundValues> entities = new EnumMap<>(EntityKind.class);
    EntityDirectory projectRows =
        mayFindFullNames(search, reader) ? reader.projectRows() : new EntityDirectory(List.of());
    for (EntityKind kind : EntityKind.values()) {
      reader.checkNotCancelled();
      entities.put(kind, entitiesFound(kind, search, projectRows, reader));
    }
    Map<String, FoundValues> valuesByField = new HashMap<>();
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

  /**
   * A {@code project/name} finds more than the name alone only if a term has a slash, or is part of
   * a project's name. Other searches are spared the parsing of every dataset's row.
   */
  private static boolean mayFindFullNames(TextSearch search, SnapshotReader reader)
      throws IOException {
    StringBuilder projects = new StringBuilder();
    reader.entities().visitNames(EntityKind.PROJECT, (project, names) -> projects.append(names));
    String names = projects.toString();
    return termsWhere(search, term -> term.folded().contains("/") || term.occursIn(names)) != 0;
  }

  private static FoundValues entitiesFound(
      EntityKind kind, TextSearch search, EntityDirectory projectRows, SnapshotReader reader)
      throws IOException {
    List<FoundValues.Entry> found = new ArrayList<>();
    for (SearchTerm term : search.terms()) {
      for (String id : reader.redaction().shownOf(kind, term.ids())) {
        addKeyword(id, termsWhere(search, term::equals), found);
      }
    }
    reader
        .entities()
        .visitNames(
            kind,
            (entity, names) -> {
              if (reader.redaction().showsRow(entity)) {
                addKeyword(entity.id(), termsWhere(search, term -> term.occursIn(names)), found);
              }
            });
    for (Entity row : projectRows.rows(kind)) {
      if (reader.redaction().showsRow(row)) {
        String fullName = FoldedText.ofFullName(row, projectRows);
        addKeyword(row.id(), termsWhere(search, term -> term.occursIn(fullName)), found);
      }
    }
    return new FoundValues(found);
  }

  private static FoundValues typesFound(TextSearch search, SnapshotReader reader)
      throws IOException {
    List<FoundValues.Entry> found = new ArrayList<>();
    for (String type : reader.regularTypes()) {
      addKeyword(type, termsWhere(search, EventTypeText.of(type)::has), found);
    }
    return new FoundValues(found);
  }

  private static FoundValues eventIdsFound(TextSearch search) {
    List<FoundValues.Entry> found = new ArrayList<>();
    for (SearchTerm term : search.terms()) {
      for (String id : term.ids()) {
        found.add(new FoundValues.Entry(IndexFormat.idTerm(id), termsWhere(search, term::equals)));
      }
    }
    return new FoundValues(found);
  }

  private static void addKeyword(String value, int terms, List<FoundValues.Entry> found) {
    if (terms != 0 && IndexFormat.isKeyword(value)) {
      found.add(new FoundValues.Entry(new BytesRef(value), terms));
    }
  }

  private static int termsWhere(TextSearch search, Predicate<SearchTerm> test) {
    int bits = 0;
    for (int i = 0; i < search.terms().size(); i++) {
      bits |= test.test(search.terms().get(i)) ? 1 << i : 0;
    }
    return bits;
  }

  /** An overestimate, because the users' ids serve two fields and are counted twice. */
  long heapBytes() {
    return valuesByField.values().stream().mapToLong(FoundValues::heapBytes).sum();
  }
}
