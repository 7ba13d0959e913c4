package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.EventQueries.IRREGULAR;
import static dev.auditgateway.index.store.EventQueries.anyOf;
import static dev.auditgateway.index.store.EventQueries.both;
import static dev.auditgateway.index.store.EventQueries.irregulars;
import static dev.auditgateway.index.store.EventQueries.within;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.Query;

/**
 * Translates an {@link EventFilter} into Lucene queries, which are exact for regular events. The
 * few irregular events (see {@link IndexFormat}) are left for {@link EventFilter#matcher} to test.
 */
final class FilterQueries {

  private FilterQueries() {}

  /**
   * Matches the visible events that may meet the filter: the regular events that do meet it, and
   * all the irregular events in its time range.
   */
  static Query candidates(SnapshotReader reader, EventFilter filter) throws IOException {
    Query regular = regularMatches(reader, filter);
    Query candidates =
        hasIrregulars(reader)
            ? new BooleanQuery.Builder()
                .add(regular, Occur.SHOULD)
                .add(irregulars(filter.range()), Occur.SHOULD)
                .build()
            : regular;
    Query visible = reader.visibleEvents();
    return visible == null ? candidates : both(candidates, visible);
  }

  private static Query regularMatches(SnapshotReader reader, EventFilter filter)
      throws IOException {
    BooleanQuery.Builder query =
        new BooleanQuery.Builder().add(within(filter.range()), Occur.FILTER);
    conditions(reader, filter).forEach(query::add);
    if (!filter.search().isBlank()) {
      query.add(reader.matching(filter.search()), Occur.FILTER);
    }
    return query.build();
  }

  /**
   * The clauses that a regular event must meet, besides the time range and the search. An id that
   * the caller may not see matches nothing. The clauses do not leave out hidden events, so combine
   * them with {@link SnapshotReader#visibleEvents}.
   */
  static List<BooleanClause> conditions(SnapshotReader reader, EventFilter filter)
      throws IOException {
    List<BooleanClause> clauses = new ArrayList<>();
    for (EventFilter.Condition condition : filter.conditions()) {
      Occur occur = condition.wanted() ? Occur.FILTER : Occur.MUST_NOT;
      clauses.add(new BooleanClause(anyValue(reader, condition), occur));
    }
    if (hasIrregulars(reader)) {
      clauses.add(new BooleanClause(IRREGULAR, Occur.MUST_NOT));
    }
    return clauses;
  }

  /**
   * Matches the regular events that have any of the condition's values. An attribute that the index
   * does not store is first translated into one that it does: an email into its users, and any
   * other attribute into the event types that it follows from.
   */
  private static Query anyValue(SnapshotReader reader, EventFilter.Condition condition)
      throws IOException {
    EventAttribute attribute = condition.attribute();
    if (IndexFormat.keywordAttributes().contains(attribute)) {
      return anyOf(attribute, reader.redaction().shownOf(attribute.kind(), condition.values()));
    }
    return attribute == EventAttribute.ACTOR_EMAIL
        ? anyOf(EventAttribute.ACTOR, usersWith(reader, condition.values()))
        : anyOf(EventAttribute.EVENT_TYPE, typesWith(reader, condition));
  }

  private static List<String> usersWith(SnapshotReader reader, Collection<String> emails)
      throws IOException {
    List<String> users = new ArrayList<>();
    for (String email : emails) {
      users.addAll(reader.usersWith(email));
    }
    return users;
  }

  private static List<String> typesWith(SnapshotReader reader, EventFilter.Condition condition)
      throws IOException {
    return reader.regularTypes().stream()
        .filter(type -> condition.values().contains(condition.attribute().ofType(type)))
        .toList();
  }

  private static boolean hasIrregulars(SnapshotReader reader) throws IOException {
    return reader.searcher().getIndexReader().docFreq(IndexFormat.IRREGULAR) > 0;
  }
}
