package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.EventQueries;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.util.ArrayList;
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
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.FixedBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds all of a filter's matches, for a count. This class combines the conditions as whole bit
 * sets, where a Lucene query would go one event at a time. It is thread-safe.
 */
final class SegmentFilter {

  private final TimeRange range;
  private final Weight inRange;
  private final List<TermsCondition> conditions = new ArrayList<>();
  private final @Nullable TextQuery search;
  private final @Nullable List<SegmentFilter> anyOf;
  private final List<SegmentFilter> noneOf;
  private final @Nullable VisibleEventsQuery visible;
  private final ColumnCache columns;

  private record TermsCondition(List<FieldTerms> alternatives, boolean wanted) {}

  /** The terms are sorted, which is the quickest order for looking them up. Null is any term. */
  private record FieldTerms(String field, @Nullable List<BytesRef> terms) {
    static FieldTerms of(StoredCondition.Values some) {
      return new FieldTerms(
          IndexFormat.fieldOf(some.attribute()),
          some.values() == null ? null : EventQueries.toTerms(some.values()));
    }
  }

  SegmentFilter(SnapshotReader reader, EventFilter filter) throws IOException {
    this(reader, filter, reader.searchesOf(filter));
  }

  private SegmentFilter(
      SnapshotReader reader, EventFilter filter, Map<TextSearch, TextQuery> searches)
      throws IOException {
    IndexSearcher searcher = reader.searcher();
    this.range = filter.range();
    this.inRange =
        searcher.createWeight(
            searcher.rewrite(EventQueries.within(range)), ScoreMode.COMPLETE_NO_SCORES, 1);
    for (EventFilter.Condition given : filter.conditions()) {
      StoredCondition stored = StoredCondition.of(given, reader);
      conditions.add(
          new TermsCondition(
              stored.alternatives().stream().map(FieldTerms::of).toList(), stored.wanted()));
    }
    this.search = searches.get(filter.search());
    this.anyOf = filter.anyOf() == null ? null : nested(reader, filter.anyOf(), searches);
    this.noneOf = nested(reader, filter.noneOf(), searches);
    this.visible = reader.visibleEvents();
    this.columns = reader.columns();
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
      docs.and(eventsInRange(context));
    }
    for (TermsCondition condition : conditions) {
      FixedBitSet withATerm = new FixedBitSet(docs.length());
      for (FieldTerms alternative : condition.alternatives()) {
        addEventsWithAny(alternative, context.reader(), withATerm);
      }
      if (condition.wanted()) {
        docs.and(withATerm);
      } else {
        docs.andNot(withATerm);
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

  private FixedBitSet eventsInRange(LeafReaderContext context) throws IOException {
    FixedBitSet docs = new FixedBitSet(context.reader().maxDoc());
    Scorer scorer = inRange.scorer(context);
    if (scorer != null) {
      docs.or(scorer.iterator());
    }
    return docs;
  }

  /** The events of a frequent value, such as a common type, come from the cache as a whole set. */
  private void addEventsWithAny(FieldTerms wanted, LeafReader segment, FixedBitSet docs)
      throws IOException {
    if (wanted.terms() == null) {
      docs.or(DocValues.getSortedSet(segment, wanted.field()));
      return;
    }
    TermsEnum terms = Terms.getTerms(segment, wanted.field()).iterator();
    for (BytesRef value : wanted.terms()) {
      if (terms.seekExact(value)) {
        FixedBitSet cached =
            columns.get(
                segment,
                new Term(wanted.field(), value),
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
