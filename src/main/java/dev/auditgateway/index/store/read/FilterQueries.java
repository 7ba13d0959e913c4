package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.EventQueries.anyOf;
import static dev.auditgateway.index.store.EventQueries.both;
import static dev.auditgateway.index.store.EventQueries.irregulars;
import static dev.auditgateway.index.store.EventQueries.within;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventFilter.Condition;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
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
      Condition stored = toStored(given, reader);
      query.add(
          anyOf(stored.attribute(), stored.values()),
          stored.wanted() ? Occur.FILTER : Occur.MUST_NOT);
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

  /**
   * Restates the condition in terms of an attribute that the index stores. An email becomes its
   * users, and any other attribute becomes the event types that it follows from. An id that the
   * caller may not see is dropped, so that it matches nothing.
   */
  static Condition toStored(Condition condition, SnapshotReader reader) throws IOException {
    EventAttribute attribute = condition.attribute();
    List<String> values;
    if (IndexFormat.keywordAttributes().contains(attribute)) {
      values = reader.redaction().shownOf(attribute.kind(), condition.values());
    } else if (attribute == EventAttribute.ACTOR_EMAIL) {
      attribute = EventAttribute.ACTOR;
      values = usersWith(reader, condition.values());
    } else {
      attribute = EventAttribute.EVENT_TYPE;
      values = typesWith(reader, condition);
    }
    return new Condition(attribute, Set.copyOf(values), condition.wanted());
  }

  private static List<String> usersWith(SnapshotReader reader, Collection<String> emails)
      throws IOException {
    List<String> users = new ArrayList<>();
    for (String email : emails) {
      users.addAll(reader.usersWith(email));
    }
    return users;
  }

  private static List<String> typesWith(SnapshotReader reader, Condition condition)
      throws IOException {
    return reader.regularTypes().stream()
        .filter(type -> condition.values().contains(condition.attribute().ofType(type)))
        .toList();
  }

  private static boolean hasIrregulars(SnapshotReader reader) throws IOException {
    return reader.searcher().getIndexReader().docFreq(IndexFormat.IRREGULAR) > 0;
  }
}
