package dev.auditgateway.index.store;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.Entity;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.Weight;
import org.jspecify.annotations.Nullable;

/** Reads a snapshot of the index for one task. It blocks, and is not thread-safe. */
final class SnapshotReader {
  private final IndexSnapshot snapshot;
  private final IndexSearcher searcher;
  private final DocumentReader documents;
  private final HeapAccount heap;
  private final BooleanSupplier isCancelled;
  private final Map<TextSearch, Query> textQueries = new HashMap<>();

  /** Receives one segment's matches, by local number and including deleted documents. */
  interface SegmentVisitor {
    /** Returns whether to visit the next segment. */
    boolean visit(LeafReaderContext segment, DocIdSetIterator matches) throws IOException;
  }

  SnapshotReader(IndexSnapshot snapshot, HeapAccount heap, BooleanSupplier isCancelled) {
    this.snapshot = snapshot;
    this.searcher = snapshot.searcher();
    this.documents = snapshot.documents();
    this.heap = heap;
    this.isCancelled = isCancelled;
  }

  IndexSearcher searcher() {
    return searcher;
  }

  DocumentReader documents() {
    return documents;
  }

  /** The entity's latest description, or null if it has none. */
  @Nullable Entity row(Entity.Reference entity) throws IOException {
    return snapshot.row(entity, documents);
  }

  EntityRows entities() {
    return snapshot.entities();
  }

  /** Builds the query once, however many windows of time it is run on. */
  Query matching(TextSearch text) throws IOException {
    Query query = textQueries.get(text);
    if (query == null) {
      query = new TextQueries(this, snapshot).matching(text);
      textQueries.put(text, query);
    }
    return query;
  }

  /** Is charged for large events until the task's result has been delivered. */
  HeapAccount heap() {
    return heap;
  }

  /** Long tasks poll this, because an interrupt could close Lucene's files. */
  void checkNotCancelled() {
    if (isCancelled.getAsBoolean()) {
      throw new CancellationException();
    }
  }

  /** The first matches from one document up to another, in the log's order. */
  List<Integer> first(int max, Query query, int from, int to) throws IOException {
    List<Integer> docs = new ArrayList<>();
    visit(
        query,
        from,
        (segment, matches) -> {
          int doc = matches.advance(Math.max(0, from - segment.docBase));
          for (; doc < to - segment.docBase && docs.size() < max; doc = matches.nextDoc()) {
            if (DocumentReader.isLive(segment, doc)) {
              docs.add(segment.docBase + doc);
            }
          }
          return docs.size() < max && segment.docBase + segment.reader().maxDoc() < to;
        });
    return docs;
  }

  /** Visits the segments in order, from the one that has the given document. */
  void visit(Query query, int from, SegmentVisitor visitor) throws IOException {
    Weight weight = searcher.createWeight(searcher.rewrite(query), ScoreMode.COMPLETE_NO_SCORES, 1);
    for (LeafReaderContext segment : searcher.getIndexReader().leaves()) {
      checkNotCancelled();
      Scorer scorer =
          segment.docBase + segment.reader().maxDoc() > from ? weight.scorer(segment) : null;
      if (scorer != null && !visitor.visit(segment, scorer.iterator())) {
        return;
      }
    }
  }
}
