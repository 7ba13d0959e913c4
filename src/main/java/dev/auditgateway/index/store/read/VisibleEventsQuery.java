package dev.auditgateway.index.store.read;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.Redaction;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Set;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.ConstantScoreScorer;
import org.apache.lucene.search.ConstantScoreWeight;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.QueryVisitor;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.BitSetIterator;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.FixedBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Matches the events that a {@link Redaction} leaves, and no other document. A grant may cover
 * thousands of ids, and a segment never changes, so each segment's matches are kept as a bit set.
 */
final class VisibleEventsQuery extends Query {

  private final Redaction redaction;
  private final Cache<IndexReader.CacheKey, Matches> bySegment =
      Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

  private record Matches(FixedBitSet docs, int count) {}

  VisibleEventsQuery(Redaction redaction) {
    this.redaction = redaction;
  }

  /**
   * The segment's own document numbers for the visible events, including deleted events. The caller
   * must not change the set.
   */
  FixedBitSet docsIn(LeafReader segment) {
    return matchesIn(segment).docs();
  }

  private Matches matchesIn(LeafReader segment) {
    return bySegment.get(
        segment.getCoreCacheHelper().getKey(),
        key -> {
          try {
            FixedBitSet docs = find(segment);
            return new Matches(docs, docs.cardinality());
          } catch (IOException failure) {
            throw new UncheckedIOException(failure);
          }
        });
  }

  private FixedBitSet find(LeafReader segment) throws IOException {
    FixedBitSet docs = new FixedBitSet(segment.maxDoc());
    if (!redaction.visibility().hidesEvents()) {
      docs.or(DocValues.getNumeric(segment, IndexFormat.NUMBER));
      return docs;
    }
    for (EventAttribute attribute : IndexFormat.keywordAttributes()) {
      TermsEnum terms = Terms.getTerms(segment, IndexFormat.fieldOf(attribute)).iterator();
      for (String id : redaction.grantedIds().getOrDefault(attribute.kind(), Set.of())) {
        if (IndexFormat.isKeyword(id) && terms.seekExact(new BytesRef(id))) {
          docs.or(terms.postings(null, PostingsEnum.NONE));
        }
      }
    }
    DocumentReader documents = new DocumentReader(segment);
    for (int doc : documents.irregulars()) {
      if (!redaction.redact(StoredJson.toEvent(documents.json(doc))).isPlaceholder()) {
        docs.set(doc);
      }
    }
    return docs;
  }

  @Override
  public Weight createWeight(IndexSearcher searcher, ScoreMode mode, float boost) {
    return new ConstantScoreWeight(this, boost) {
      @Override
      public Scorer scorer(LeafReaderContext segment) {
        Matches matches = matchesIn(segment.reader());
        return new ConstantScoreScorer(
            this, score(), mode, new BitSetIterator(matches.docs(), matches.count()));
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
    return "visible:" + redaction.visibility();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof VisibleEventsQuery query && redaction.equals(query.redaction);
  }

  @Override
  public int hashCode() {
    return redaction.visibility().hashCode();
  }
}
