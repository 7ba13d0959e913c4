package dev.auditgateway.index.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.query.FoldedText;
import dev.auditgateway.query.SearchTerm;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import org.apache.lucene.index.BinaryDocValues;
import org.apache.lucene.index.DocValues;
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
import org.apache.lucene.search.TwoPhaseIterator;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.IOSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Matches events that have a term in the text of their details. Any part of a word counts, so it
 * scans the text of each event that the rest of the query matches, and uses no inverted index.
 */
final class DetailsQuery extends Query {
  /** Comparing two numbers costs 1, so Lucene tries the other conditions first. */
  private static final float COST = 500;

  private final SearchTerm term;

  /** False until an upgrade has ended. The text is then derived from each event's JSON. */
  private final boolean hasColumn;

  DetailsQuery(SearchTerm term, boolean hasColumn) {
    this.term = term;
    this.hasColumn = hasColumn;
  }

  @Override
  public Weight createWeight(IndexSearcher searcher, ScoreMode mode, float boost) {
    return new ConstantScoreWeight(this, boost) {
      @Override
      public Scorer scorer(LeafReaderContext segment) throws IOException {
        return new ConstantScoreScorer(this, score(), mode, matchesIn(segment.reader()));
      }

      @Override
      public boolean isCacheable(LeafReaderContext segment) {
        return false;
      }
    };
  }

  private TwoPhaseIterator matchesIn(LeafReader segment) throws IOException {
    if (hasColumn) {
      BinaryDocValues column = DocValues.getBinary(segment, IndexFormat.DETAILS);
      return matchesAmong(column, () -> textOf(column.binaryValue()));
    }
    DocIdSetIterator events = DocValues.getNumeric(segment, IndexFormat.NUMBER);
    DocumentReader stored = new DocumentReader(segment);
    return matchesAmong(
        events, () -> FoldedText.ofDetails(StoredJson.toEvent(stored.json(events.docID()))));
  }

  private static String textOf(BytesRef bytes) {
    return new String(bytes.bytes, bytes.offset, bytes.length, UTF_8);
  }

  private TwoPhaseIterator matchesAmong(DocIdSetIterator events, IOSupplier<String> text) {
    return new TwoPhaseIterator(events) {
      @Override
      public boolean matches() throws IOException {
        return term.occursIn(text.get());
      }

      @Override
      public float matchCost() {
        return COST;
      }
    };
  }

  @Override
  public void visit(QueryVisitor visitor) {
    visitor.visitLeaf(this);
  }

  @Override
  public String toString(String field) {
    return IndexFormat.DETAILS + ":*" + term.folded() + "*";
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof DetailsQuery query && term.equals(query.term);
  }

  @Override
  public int hashCode() {
    return term.hashCode();
  }
}
