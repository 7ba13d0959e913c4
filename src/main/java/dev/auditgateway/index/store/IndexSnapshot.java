package dev.auditgateway.index.store;

import dev.auditgateway.model.Entity;
import dev.auditgateway.query.SearchTerm;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collection;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.jspecify.annotations.Nullable;

/** The index as it was at one commit. It lasts until everyone who retained it has closed it. */
public final class IndexSnapshot implements AutoCloseable {
  private final DirectoryReader reader;
  private final IndexSearcher searcher;
  private final CommitData data;
  private final RowCache rows;

  IndexSnapshot(DirectoryReader reader, RowCache rows) throws IOException {
    this.reader = reader;
    this.rows = rows;
    this.searcher = new IndexSearcher(reader);
    searcher.setQueryCache(null); // It would take a share of the heap that nothing accounts for.
    this.data = CommitData.from(reader.getIndexCommit().getUserData());
  }

  public CommitData data() {
    return data;
  }

  IndexSearcher searcher() {
    return searcher;
  }

  /** A new reader, for one thread. */
  public DocumentReader documents() {
    return new DocumentReader(reader);
  }

  /**
   * The latest description of the entity, if there has been one. The reader must be one of this
   * snapshot's.
   */
  public @Nullable Entity row(Entity.Reference entity, DocumentReader documents)
      throws IOException {
    return rows.get(reader.getVersion(), entity, documents);
  }

  public EntityRows entities() {
    return new EntityRows(reader);
  }

  /** The events that have the term in the text of their details. */
  Query detailsWith(SearchTerm term) {
    return new DetailsQuery(term, data.hasTextColumns());
  }

  /** False if it has already gone. Otherwise it must be closed once more. */
  public boolean retain() {
    return reader.tryIncRef();
  }

  Collection<String> files() throws IOException {
    return reader.getIndexCommit().getFileNames();
  }

  /** The latest commit, if that is a later one. */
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
