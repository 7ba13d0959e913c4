package dev.auditgateway.index.store;

import java.io.IOException;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.FixedBitSet;

/**
 * A Lucene query's matches in each segment, as a bit set of the segment's own document numbers. The
 * set may include deleted documents.
 */
public final class QueryMatches {

  private final Weight weight;

  public QueryMatches(Query query, IndexSearcher searcher) throws IOException {
    this.weight = searcher.createWeight(searcher.rewrite(query), ScoreMode.COMPLETE_NO_SCORES, 1);
  }

  public FixedBitSet docsIn(LeafReaderContext segment) throws IOException {
    FixedBitSet docs = new FixedBitSet(segment.reader().maxDoc());
    addMatches(segment, docs);
    return docs;
  }

  public void addMatches(LeafReaderContext segment, FixedBitSet docs) throws IOException {
    Scorer scorer = weight.scorer(segment);
    if (scorer != null) {
      docs.or(scorer.iterator());
    }
  }
}
