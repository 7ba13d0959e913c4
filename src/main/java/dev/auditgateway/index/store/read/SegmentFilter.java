package dev.auditgateway.index.store.read;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.EventQueries;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.index.store.QueryMatches;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.PointValues;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.FixedBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds all of a filter's matches, for a count. This class combines the conditions as whole bit
 * sets, where a Lucene query would go one event at a time. It is thread-safe.
 */
final class SegmentFilter {

  private final TimeRange range;
  private final QueryMatches inRange;
  private final List<Condition> conditions = new ArrayList<>();
  private final @Nullable TextQuery search;
  private final @Nullable List<SegmentFilter> anyOf;
  private final List<SegmentFilter> noneOf;
  private final @Nullable VisibleEventsQuery visible;
  private final ColumnCache columns;

  private record Condition(List<Alternative> alternatives, boolean wanted) {}

  /** One way to meet a condition. */
  private interface Alternative {
    void addMatches(LeafReaderContext segment, FixedBitSet docs) throws IOException;
  }

  SegmentFilter(SnapshotReader reader, EventFilter filter) throws IOException {
    this(reader, filter, reader.searchesOf(filter));
  }

  private SegmentFilter(
      SnapshotReader reader, EventFilter filter, Map<TextSearch, TextQuery> searches)
      throws IOException {
    this.range = filter.range();
    this.inRange = new QueryMatches(EventQueries.within(range), reader.searcher());
    for (EventFilter.Condition given : filter.conditions()) {
      StoredCondition stored = StoredCondition.of(given, reader);
      List<Alternative> alternatives = new ArrayList<>();
      for (StoredCondition.Values some : stored.alternatives()) {
        alternatives.add(toAlternative(some, reader.searcher()));
      }
      conditions.add(new Condition(alternatives, stored.wanted()));
    }
    this.search = searches.get(filter.search());
    this.anyOf = filter.anyOf() == null ? null : nested(reader, filter.anyOf(), searches);
    this.noneOf = nested(reader, filter.noneOf(), searches);
    this.visible = reader.visibleEvents();
    this.columns = reader.columns();
  }

  private Alternative toAlternative(StoredCondition.Values some, IndexSearcher searcher)
      throws IOException {
    Collection<String> values = some.values();
    if (some.attribute() == EventAttribute.FINDING) {
      Query query = EventQueries.anyOf(some.attribute(), requireNonNull(values));
      return new QueryMatches(query, searcher)::addMatches;
    }
    String field = IndexFormat.fieldOf(some.attribute());
    if (values == null) {
      return (segment, docs) -> docs.or(DocValues.getSortedSet(segment.reader(), field));
    }
    // The terms are sorted, which is the quickest order for looking them up.
    List<BytesRef> terms = EventQueries.toTerms(values);
    return (segment, docs) -> addEventsWithAny(field, terms, segment.reader(), docs);
  }

  private static List<SegmentFilter> nested(
      SnapshotReader reader, List<EventFilter> filters, Map<TextSearch, TextQuery> searches)
      throws IOException {
    List<SegmentFilter> nested = new ArrayList<>();
    for (EventFilter filter : filters) {
      nested.add(new SegmentFilter(reader, filter, searches));
    }
    return nested;
  }

  /**
   * The segment's own document numbers for the regular events that match and are visible, or null
   * if there are no such events.
   */
  @Nullable FixedBitSet regularMatchesIn(LeafReaderContext context) throws IOException {
    LeafReader segment = context.reader();
    PointValues seconds = segment.getPointValues(IndexFormat.SECOND);
    if (seconds == null || latestOf(seconds) < range.from() || earliestOf(seconds) >= range.to()) {
      return null;
    }
    // Every document that is not an entity's is an event's. A query would list those one by one.
    FixedBitSet docs = new FixedBitSet(segment.maxDoc());
    docs.or(DocValues.getBinary(segment, IndexFormat.ROW));
    PostingsEnum irregulars = segment.postings(IndexFormat.IRREGULAR, PostingsEnum.NONE);
    if (irregulars != null) {
      docs.or(irregulars);
    }
    docs.flip(0, docs.length());
    DocumentReader.removeDeleted(segment, docs);
    if (visible != null) {
      docs.and(visible.docsIn(segment));
    }
    retainMatches(context, seconds, docs);
    return docs.scanIsEmpty() ? null : docs;
  }

  /** Takes the events that do not match out of the set. The dearest tests come last. */
  private void retainMatches(LeafReaderContext context, PointValues seconds, FixedBitSet docs)
      throws IOException {
    if (!range.contains(earliestOf(seconds)) || !range.contains(latestOf(seconds))) {
      docs.and(inRange.docsIn(context));
    }
    for (Condition condition : conditions) {
      FixedBitSet withAValue = new FixedBitSet(docs.length());
      for (Alternative alternative : condition.alternatives()) {
        alternative.addMatches(context, withAValue);
      }
      if (condition.wanted()) {
        docs.and(withAValue);
      } else {
        docs.andNot(withAValue);
      }
    }
    if (anyOf != null) {
      docs.and(matchesOfAny(anyOf, context, seconds, docs));
    }
    if (!noneOf.isEmpty()) {
      docs.andNot(matchesOfAny(noneOf, context, seconds, docs));
    }
    if (search != null && !docs.scanIsEmpty()) {
      search.retainMatches(context.reader(), docs);
    }
  }

  private static FixedBitSet matchesOfAny(
      List<SegmentFilter> filters,
      LeafReaderContext context,
      PointValues seconds,
      FixedBitSet candidates)
      throws IOException {
    FixedBitSet found = new FixedBitSet(candidates.length());
    for (SegmentFilter filter : filters) {
      FixedBitSet rest = candidates.clone();
      rest.andNot(found);
      filter.retainMatches(context, seconds, rest);
      found.or(rest);
    }
    return found;
  }

  /** The events of a frequent value, such as a common type, come from the cache as a whole set. */
  private void addEventsWithAny(
      String field, List<BytesRef> values, LeafReader segment, FixedBitSet docs)
      throws IOException {
    TermsEnum terms = Terms.getTerms(segment, field).iterator();
    for (BytesRef value : values) {
      if (terms.seekExact(value)) {
        FixedBitSet cached =
            columns.get(
                segment,
                new Term(field, value),
                terms.docFreq(),
                FixedBitSet.class,
                () -> addEvents(terms, new FixedBitSet(segment.maxDoc())));
        if (cached != null) {
          docs.or(cached);
        } else {
          addEvents(terms, docs);
        }
      }
    }
  }

  private static FixedBitSet addEvents(TermsEnum term, FixedBitSet docs) throws IOException {
    docs.or(term.postings(null, PostingsEnum.NONE));
    return docs;
  }

  private static long earliestOf(PointValues seconds) throws IOException {
    return LongPoint.decodeDimension(seconds.getMinPackedValue(), 0);
  }

  private static long latestOf(PointValues seconds) throws IOException {
    return LongPoint.decodeDimension(seconds.getMaxPackedValue(), 0);
  }
}
