package dev.auditgateway.index.store;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.FoldedText;
import dev.auditgateway.query.SearchTerm;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermQuery;

/**
 * Translates a {@link TextSearch} into a Lucene query that is exact for regular events. Names are
 * stored with entities, so each term is first resolved to the event types and ids that it matches.
 */
record TextQueries(SnapshotReader reader, IndexSnapshot snapshot) {

  Query matching(TextSearch text) throws IOException {
    BooleanQuery.Builder all = new BooleanQuery.Builder();
    for (SearchTerm term : text.terms()) {
      reader.checkNotCancelled();
      all.add(matching(term), Occur.FILTER);
    }
    return all.build();
  }

  private Query matching(SearchTerm term) throws IOException {
    BooleanQuery.Builder any = new BooleanQuery.Builder();
    if (reader.redaction().showsDetails()) {
      any.add(snapshot.detailsWith(term), Occur.SHOULD);
    }
    term.ids().forEach(id -> any.add(new TermQuery(IndexFormat.termOfEvent(id)), Occur.SHOULD));
    Map<EntityKind, List<String>> ids = idsFoundBy(term);
    for (EventAttribute attribute : IndexFormat.keywordAttributes()) {
      Collection<String> values =
          attribute == EventAttribute.EVENT_TYPE
              ? typesFoundBy(term)
              : requireNonNull(ids.get(attribute.kind()));
      any.add(FilterQueries.anyOf(attribute, values), Occur.SHOULD);
    }
    return any.build();
  }

  private Map<EntityKind, List<String>> idsFoundBy(SearchTerm term) throws IOException {
    Map<EntityKind, List<String>> idsByKind = new EnumMap<>(EntityKind.class);
    for (EntityKind kind : EntityKind.values()) {
      List<String> ids = new ArrayList<>(reader.redaction().shownOf(kind, term.ids()));
      snapshot
          .entities()
          .visit(
              kind,
              term::occursIn,
              entity -> {
                if (reader.redaction().showsRow(entity)
                    && term.occursIn(FoldedText.ofNames(entity))) {
                  ids.add(entity.id());
                }
              });
      idsByKind.put(kind, ids);
    }
    return idsByKind;
  }

  private List<String> typesFoundBy(SearchTerm term) throws IOException {
    return reader.regularTypes().stream().filter(term::occursInType).toList();
  }
}
