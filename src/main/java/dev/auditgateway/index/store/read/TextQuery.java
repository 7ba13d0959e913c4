package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.ConstantScoreScorer;
import org.apache.lucene.search.ConstantScoreWeight;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.ScorerSupplier;
import org.apache.lucene.search.TwoPhaseIterator;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.BitSetIterator;
import org.apache.lucene.util.FixedBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Matches a {@link TextSearch} in one snapshot, for one caller. The query is exact for regular
 * events. Any part of a word must match, so an inverted index would not help with details. The
 * details are scanned instead, but only for the events that meet the rest of the filter and that a
 * {@link SegmentSearch} leaves in doubt.
 */
final class TextQuery extends Query {
  /** Comparing two numbers costs 1, so Lucene tries the other conditions first. */
  private static final float DETAILS_COST = 500;

  private final ResolvedSearch resolved;
  private final DetailsColumn.Source detailsSource;

  /** Caches the last segment's search, because a walk takes many steps in one segment. */
  private volatile @Nullable SegmentSearch lastSegment;

  TextQuery(ResolvedSearch resolved, DetailsColumn.Source detailsSource) {
    this.resolved = resolved;
    this.detailsSource = detailsSource;
  }

  TextSearch search() {
    return resolved.search();
  }

  /** The heap that the query holds: its lists of ids, and one segment's bit sets. */
  long heapBytes() {
    int bitSets = search().terms().size() + 1;
    return resolved.heapBytes() + bitSets * (IndexFormat.MAX_SEGMENT_DOCUMENTS / 8L);
  }

  private SegmentSearch in(LeafReader segment) throws IOException {
    SegmentSearch search = lastSegment;
    if (search == null || !search.isFor(segment)) {
      search = new SegmentSearch(resolved, segment);
      lastSegment = search;
    }
    return search;
  }

  /** Takes the events that do not match out of the set. This is far quicker than a scorer. */
  void retainMatches(LeafReader segment, FixedBitSet docs) throws IOException {
    SegmentSearch search = in(segment);
    FixedBitSet inDoubt = docs.clone();
    inDoubt.andNot(search.certainMatches());
    docs.and(search.certainMatches());
    if (inDoubt.scanIsEmpty()) {
      return;
    }
    DetailsColumn details = DetailsColumn.open(detailsSource, segment);
    while (details.events().nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
      int doc = details.events().docID();
      if (inDoubt.get(doc) && search.isCompletedBy(doc, details.text().get())) {
        docs.set(doc);
      }
    }
  }

  private TwoPhaseIterator matchesIn(LeafReader segment) throws IOException {
    SegmentSearch search = in(segment);
    DocIdSetIterator certain = new BitSetIterator(search.certainMatches(), segment.maxDoc());
    DetailsColumn details = DetailsColumn.open(detailsSource, segment);
    return new TwoPhaseIterator(new Union(certain, details.events())) {
      @Override
      public boolean matches() throws IOException {
        int doc = approximation.docID();
        return doc == certain.docID() || search.isCompletedBy(doc, details.text().get());
      }

      @Override
      public float matchCost() {
        return DETAILS_COST;
      }
    };
  }

  @Override
  public Weight createWeight(IndexSearcher searcher, ScoreMode mode, float boost) {
    return new ConstantScoreWeight(this, boost) {
      @Override
      public Scorer scorer(LeafReaderContext segment) throws IOException {
        return new ConstantScoreScorer(this, score(), mode, matchesIn(segment.reader()));
      }

      /** Delays building the scorer, since another condition may rule the whole segment out. */
      @Override
      public ScorerSupplier scorerSupplier(LeafReaderContext segment) {
        return new ScorerSupplier() {
          @Override
          public Scorer get(long leadCost) throws IOException {
            return scorer(segment);
          }

          @Override
          public long cost() {
            return segment.reader().maxDoc();
          }
        };
      }

      @Override
      public boolean isCacheable(LeafReaderContext segment) {
        return false;
      }
    };
  }

  @Override
  public void visit(QueryVisitor visitor) {
    visitor.visitLeaf(this);
  }

  @Override
  public String toString(String field) {
    return "search:" + search().terms();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof TextQuery query
        && resolved.equals(query.resolved)
        && detailsSource == query.detailsSource;
  }

  @Override
  public int hashCode() {
    return search().hashCode();
  }

  /**
   * The union of two iterators. Lucene's own disjunction needs scorers, and uses a priority queue
   * that two clauses do not need.
   */
  private static final class Union extends DocIdSetIterator {
    private final DocIdSetIterator first;
    private final DocIdSetIterator second;
    private int doc = -1;

    Union(DocIdSetIterator first, DocIdSetIterator second) {
      this.first = first;
      this.second = second;
    }

    @Override
    public int docID() {
      return doc;
    }

    @Override
    public int nextDoc() throws IOException {
      return advance(doc + 1);
    }

    @Override
    public int advance(int target) throws IOException {
      doc =
          Math.min(
              first.docID() < target ? first.advance(target) : first.docID(),
              second.docID() < target ? second.advance(target) : second.docID());
      return doc;
    }

    @Override
    public long cost() {
      return Math.max(first.cost(), second.cost());
    }
  }
}
