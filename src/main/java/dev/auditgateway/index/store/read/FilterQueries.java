package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.EventQueries.anyOf;
import static dev.auditgateway.index.store.EventQueries.both;
import static dev.auditgateway.index.store.EventQueries.irregulars;
import static dev.auditgateway.index.store.EventQueries.within;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventFilter.Condition;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.FieldExistsQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;

/**
 * Translates an {@link EventFilter} into Lucene queries, which are exact for regular events. The
 * few irregular events (see {@link IndexFormat}) are left for {@link EventFilter#matcher} to test.
 */
final class FilterQueries {

  static {
    // Lucene counts the clauses of all nested queries. A filter's own limits already bound those.
    IndexSearcher.setMaxClauseCount(Integer.MAX_VALUE);
  }

  private FilterQueries() {}

  /**
   * Matches the visible events that may meet the filter: the regular events that do meet it, and
   * all the irregular events in its time range.
   */
  static Query candidates(SnapshotReader reader, EventFilter filter) throws IOException {
    Query matches = matches(filter, reader.searchesOf(filter), reader);
    Query candidates =
        hasIrregulars(reader)
            ? new BooleanQuery.Builder()
                .add(matches, Occur.SHOULD)
                .add(irregulars(filter.range()), Occur.SHOULD)
                .build()
            : matches;
    Query visible = reader.visibleEvents();
    return visible == null ? candidates : both(candidates, visible);
  }

  /** Whether this query matches an irregular event means nothing. */
  private static Query matches(
      EventFilter filter, Map<TextSearch, TextQuery> searches, SnapshotReader reader)
      throws IOException {
    BooleanQuery.Builder query =
        new BooleanQuery.Builder().add(within(filter.range()), Occur.FILTER);
    for (Condition given : filter.conditions()) {
      StoredCondition stored = StoredCondition.of(given, reader);
      query.add(withAny(stored.alternatives()), stored.wanted() ? Occur.FILTER : Occur.MUST_NOT);
    }
    if (!filter.search().isBlank()) {
      query.add(searches.get(filter.search()), Occur.FILTER);
    }
    if (filter.anyOf() != null) {
      query.setMinimumNumberShouldMatch(1);
      for (EventFilter alternative : filter.anyOf()) {
        query.add(matches(alternative, searches, reader), Occur.SHOULD);
      }
    }
    for (EventFilter unwanted : filter.noneOf()) {
      query.add(matches(unwanted, searches, reader), Occur.MUST_NOT);
    }
    return query.build();
  }

  private static Query withAny(List<StoredCondition.Values> alternatives) {
    BooleanQuery.Builder query = new BooleanQuery.Builder();
    for (StoredCondition.Values some : alternatives) {
      query.add(
          some.values() == null
              ? new FieldExistsQuery(IndexFormat.fieldOf(some.attribute()))
              : anyOf(some.attribute(), some.values()),
          Occur.SHOULD);
    }
    return query.build();
  }

  private static boolean hasIrregulars(SnapshotReader reader) throws IOException {
    return reader.searcher().getIndexReader().docFreq(IndexFormat.IRREGULAR) > 0;
  }
}
