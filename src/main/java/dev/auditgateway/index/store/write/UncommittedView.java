package dev.auditgateway.index.store.write;

import static java.util.Objects.requireNonNullElse;

import com.carrotsearch.hppc.LongHashSet;
import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.query.EventIds;
import java.io.Closeable;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.search.IndexSearcher;

/**
 * What the index holds while it is being changed. Reopening Lucene's reader writes a segment, so
 * the latest changes are kept in the heap until there are enough of them. The view is not
 * thread-safe.
 */
final class UncommittedView implements Closeable {

  private static final int MAX_ADDED_BEFORE_REFRESH = 100_000;
  private static final int MAX_DESCRIBED_BYTES_BEFORE_REFRESH = 4 * 1024 * 1024;

  private final IndexWriter writer;
  private final LongHashSet added = new LongHashSet();
  private final Map<Reference, Entity> described = new HashMap<>();
  private long describedBytes;
  private DirectoryReader reader;
  private DocumentReader documents;

  UncommittedView(IndexWriter writer) throws IOException {
    this.writer = writer;
    this.reader = DirectoryReader.open(writer);
    this.documents = new DocumentReader(reader);
  }

  boolean contains(String id) throws IOException {
    return added.contains(EventIds.compact(id)) || documents.find(id) != DocumentReader.NONE;
  }

  /** The entity's row, or an entity with only its id. */
  Entity row(Reference key) throws IOException {
    Entity row = described.containsKey(key) ? described.get(key) : documents.entity(key);
    return requireNonNullElse(row, key.kind().undescribed(key.id()));
  }

  void recordAdded(AuditEvent event) throws IOException {
    added.add(EventIds.compact(event.id()));
    if (added.size() >= MAX_ADDED_BEFORE_REFRESH) {
      refresh();
    }
  }

  void recordDescribed(Entity row) throws IOException {
    described.put(row.reference(), row);
    describedBytes += HeapSizes.of(row);
    if (describedBytes >= MAX_DESCRIBED_BYTES_BEFORE_REFRESH) {
      refresh();
    }
  }

  /** The documents as of the last {@link #refresh}. */
  DocumentReader documents() {
    return documents;
  }

  /** Searches the index as of the last {@link #refresh}. */
  IndexSearcher searcher() {
    return IndexSnapshot.searcherOf(reader);
  }

  void refresh() throws IOException {
    DirectoryReader newer = DirectoryReader.openIfChanged(reader, writer);
    if (newer != null) {
      reader.close();
      reader = newer;
      documents = new DocumentReader(newer);
    }
    added.clear();
    described.clear();
    describedBytes = 0;
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }
}
