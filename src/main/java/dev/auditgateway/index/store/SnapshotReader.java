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

/** One piece of work on a snapshot of the index. It blocks, and is for one thread. */
final class SnapshotReader {
  private final IndexSnapshot snapshot;
  private final IndexSearcher searcher;
  private final DocumentReader documents;
  private final HeapAccount heap;
  private final BooleanSupplier isCancelled;
  private final Map<TextSearch, Query> textQueries = new HashMap<>();

  /** Is given one segment's matches, numbered within it and with deleted documents among them. */
  interface SegmentVisitor {
    /** Returns whether to go on. */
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

  /** The latest description of the entity, if there has been one. */
  @Nullable Entity row(Entity.Reference entity) throws IOException {
    return snapshot.row(entity, documents);
  }

  EntityRows entities() {
    return snapshot.entities();
  }

  /** It is worked out once, however many stretches of time are searched. */
  Query matching(TextSearch text) throws IOException {
    Query query = textQueries.get(text);
    if (query == null) {
      query = new TextQueries(this, snapshot).matching(text);
      textQueries.put(text, query);
    }
    return query;
  }

  /** Holds large events until the result has been handed on. */
  HeapAccount heap() {
    return heap;
  }

  /** An interrupt could close Lucene's files, so long work asks here whether to go on. */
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
