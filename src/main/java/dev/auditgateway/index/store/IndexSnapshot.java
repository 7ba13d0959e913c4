package dev.auditgateway.index.store;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collection;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.search.IndexSearcher;
import org.jspecify.annotations.Nullable;

/** The index as it was at one commit. It lasts until everyone who retained it has closed it. */
public final class IndexSnapshot implements AutoCloseable {
  private final DirectoryReader reader;
  private final IndexSearcher searcher;
  private final CommitData data;

  IndexSnapshot(DirectoryReader reader) throws IOException {
    this.reader = reader;
    this.searcher = new IndexSearcher(reader);
    searcher.setQueryCache(null); // It would take a share of the heap that nothing accounts for.
    this.data = CommitData.from(reader.getIndexCommit().getUserData());
  }

  public CommitData data() {
    return data;
  }

  public IndexSearcher searcher() {
    return searcher;
  }

  /** A new reader, for one thread. */
  public DocumentReader documents() {
    return new DocumentReader(reader);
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
    return newer == null ? null : new IndexSnapshot(newer);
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
