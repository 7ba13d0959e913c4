package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.EventQueries;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventFilter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.PointValues;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.FixedBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds all of a filter's matches, for a count. This class combines the conditions as whole bit
 * sets, where a Lucene query would go one event at a time.
 */
final class SegmentFilter {
  private final IndexSearcher searcher;
  private final TimeRange range;
  private final Weight inRange;
  private final List<Weight> required = new ArrayList<>();
  private final List<Weight> prohibited = new ArrayList<>();
  private final @Nullable TextQuery search;

  SegmentFilter(SnapshotReader reader, EventFilter filter) throws IOException {
    this.searcher = reader.searcher();
    this.range = filter.range();
    this.inRange = weightOf(EventQueries.within(range));
    for (BooleanClause condition : FilterQueries.conditions(reader, filter)) {
      (condition.isProhibited() ? prohibited : required).add(weightOf(condition.getQuery()));
    }
    Query visible = reader.visibleEvents();
    if (visible != null) {
      required.add(weightOf(visible));
    }
    this.search = filter.search().isBlank() ? null : reader.matching(filter.search());
  }

  private Weight weightOf(Query query) throws IOException {
    return searcher.createWeight(searcher.rewrite(query), ScoreMode.COMPLETE_NO_SCORES, 1);
  }

  /**
   * The segment's own document numbers for the regular events that match and are visible, or null
   * if there are no such events.
   */
  @Nullable FixedBitSet regularMatchesIn(LeafReaderContext segment) throws IOException {
    FixedBitSet docs = eventsInRange(segment);
    if (docs.scanIsEmpty()) {
      return null;
    }
    DocumentReader.removeDeleted(segment.reader(), docs);
    for (Weight condition : required) {
      docs.and(matchesOf(condition, segment));
    }
    for (Weight condition : prohibited) {
      docs.andNot(matchesOf(condition, segment));
    }
    if (search != null && !docs.scanIsEmpty()) {
      search.retainMatches(segment.reader(), docs);
    }
    return docs.scanIsEmpty() ? null : docs;
  }

  private FixedBitSet eventsInRange(LeafReaderContext segment) throws IOException {
    LeafReader columns = segment.reader();
    PointValues seconds = columns.getPointValues(IndexFormat.SECOND);
    if (seconds == null
        || !range.contains(LongPoint.decodeDimension(seconds.getMinPackedValue(), 0))
        || !range.contains(LongPoint.decodeDimension(seconds.getMaxPackedValue(), 0))) {
      return matchesOf(inRange, segment);
    }
    // All the segment's events are in the range, so take every document that is not an entity's.
    // That is quicker than a query, which would list the events one by one.
    FixedBitSet docs = new FixedBitSet(columns.maxDoc());
    docs.or(DocValues.getBinary(columns, IndexFormat.ROW));
    docs.flip(0, docs.length());
    return docs;
  }

  private static FixedBitSet matchesOf(Weight weight, LeafReaderContext segment)
      throws IOException {
    FixedBitSet docs = new FixedBitSet(segment.reader().maxDoc());
    Scorer scorer = weight.scorer(segment);
    if (scorer != null) {
      docs.or(scorer.iterator());
    }
    return docs;
  }
}
