package dev.auditgateway.index.store;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.query.SearchTerm;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.List;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.jspecify.annotations.Nullable;

/** The index as of one commit. It is reference-counted, and freed after its last close. */
public final class IndexSnapshot implements AutoCloseable {
  private final DirectoryReader reader;
  private final IndexSearcher searcher;
  private final CommitData data;
  private final RowCache rows;

  IndexSnapshot(DirectoryReader reader, RowCache rows) throws IOException {
    this.reader = reader;
    this.rows = rows;
    this.searcher = new IndexSearcher(reader);
    searcher.setQueryCache(null); // The cache would use heap outside the HeapBudget.
    this.data = CommitData.from(reader.getIndexCommit().getUserData());
  }

  public CommitData data() {
    return data;
  }

  IndexSearcher searcher() {
    return searcher;
  }

  /** A new reader, which is not thread-safe. */
  DocumentReader documents() {
    return new DocumentReader(reader);
  }

  public List<AuditEvent> notStored(List<AuditEvent> events) throws IOException {
    return documents().notStored(events);
  }

  /** The entity's latest description, or null. The reader must belong to this snapshot. */
  @Nullable Entity row(Entity.Reference entity, DocumentReader documents) throws IOException {
    return rows.get(reader.getVersion(), entity, documents);
  }

  public EntityRows entities() {
    return new EntityRows(reader);
  }

  Query detailsWith(SearchTerm term) {
    return new DetailsQuery(term, data.hasTextColumns());
  }

  /** Returns false if the snapshot has been freed. Otherwise the caller must close it. */
  public boolean retain() {
    return reader.tryIncRef();
  }

  Collection<String> files() throws IOException {
    return reader.getIndexCommit().getFileNames();
  }

  /** The latest commit, or null if that is this one. */
  @Nullable IndexSnapshot successor() throws IOException {
    DirectoryReader newer = DirectoryReader.openIfChanged(reader);
    return newer == null ? null : new IndexSnapshot(newer, rows);
  }

  @Override
  public void close() {
    try {
      reader.decRef();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
