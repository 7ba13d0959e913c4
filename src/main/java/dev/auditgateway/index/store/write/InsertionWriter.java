package dev.auditgateway.index.store.write;

import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.LeafReaderContext;

/**
 * Puts new events among the stored ones, at a cost that does not grow with the log.
 *
 * <p>Lucene adds documents only at the end. So the rest of the segment, from the first new event's
 * place on, is deleted and added again with the new events in it. A merge then moves all that back.
 * For example, to put X before C:
 *
 * <pre>
 * [A B C D] [E F] [G H]
 * [A B . .] [E F] [G H] [X C D]
 * [A B X C D] [E F] [G H]
 * </pre>
 *
 * Near the end of the index it is cheaper to add the later segments' events again too, with no
 * merge.
 */
final class InsertionWriter implements Closeable {
  private final IndexWriter writer;
  private final OrderedMergePolicy merges;
  private final BooleanSupplier isCancelled;
  private final DirectoryReader reader;
  private final DocumentReader stored;

  /** The documents from {@code next} up to {@code end} have yet to be added again. */
  private int next;

  private int end;
  private int segment;

  InsertionWriter(IndexWriter writer, OrderedMergePolicy merges, BooleanSupplier isCancelled)
      throws IOException {
    this.writer = writer;
    this.merges = merges;
    this.isCancelled = isCancelled;
    merges.setPaused(true);
    this.reader = DirectoryReader.open(writer);
    this.stored = new DocumentReader(reader);
  }

  /** The index as it was before any insertion. */
  IndexReader reader() {
    return reader;
  }

  /**
   * Makes the next document that is added lie before the given document. Each call must give the
   * same document as the last call, or a later one.
   */
  void seek(int doc) throws IOException {
    if (doc >= end) {
      finish();
      LeafReaderContext leaf = stored.leafOf(doc);
      int endOfSegment = leaf.docBase + leaf.reader().maxDoc();
      boolean isNearTheEnd = reader.maxDoc() - endOfSegment <= leaf.reader().maxDoc();
      segment = leaf.ord;
      next = doc;
      end = isNearTheEnd ? reader.maxDoc() : endOfSegment;
    }
    addAgainUpTo(doc);
  }

  /** Completes the insertions so far. */
  void finish() throws IOException {
    if (next < end) {
      addAgainUpTo(end);
      if (end < reader.maxDoc()) {
        merges.move(writer, reader.leaves().size(), segment);
      }
    }
  }

  private void addAgainUpTo(int doc) throws IOException {
    for (; next < doc; next++) {
      if (isCancelled.getAsBoolean()) {
        throw new CancellationException();
      }
      if (stored.isEvent(next)) {
        if (writer.tryDeleteDocument(reader, next) < 0) {
          throw new IllegalStateException("A segment was merged while merges were paused");
        }
        writer.addDocument(
            IndexFormat.toDocument(
                StoredJson.toEvent(stored.json(next)),
                stored.arrival(next),
                stored.reported(next)));
      }
    }
  }

  @Override
  public void close() throws IOException {
    merges.setPaused(false);
    reader.close();
  }
}
