package dev.auditgateway.index.store;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.store.Directory;
import org.apache.lucene.util.IOUtils;
import org.jspecify.annotations.Nullable;

/** One folder's index. Any number of readers see its last commit while one thread changes it. */
public final class IndexStore implements Closeable {
  private final IndexFolder folder;
  private final String endpoint;
  private volatile @Nullable IndexSnapshot latest;
  private volatile long bytes;
  private volatile boolean closing;

  /** A change to the index. */
  public interface Change {
    /** Anything left uncommitted when this returns or throws is rolled back. */
    void apply(IndexUpdate update) throws IOException;
  }

  private IndexStore(Path path, String endpoint) {
    this.folder = new IndexFolder(path, endpoint);
    this.endpoint = endpoint;
  }

  /** Opens the index in the folder, if there is one yet, or stops start-up with the reason. */
  public static IndexStore open(Path path, String endpoint) throws IOException {
    IndexStore store = new IndexStore(path, endpoint);
    try {
      Directory existing = store.folder.check();
      store.folder.lockIfWritable();
      if (existing != null) {
        store.publish(existing);
      }
      return store;
    } catch (IOException | RuntimeException failure) {
      IOUtils.closeWhileHandlingException(store);
      throw failure;
    }
  }

  public Path path() {
    return folder.path();
  }

  /** The metadata of the last commit. */
  public CommitData data() {
    IndexSnapshot snapshot = latest;
    return snapshot == null ? CommitData.empty(endpoint) : snapshot.data();
  }

  /** The size of the last commit's files. */
  public long bytes() {
    return bytes;
  }

  /** The last commit, which the caller must close, or null if it covers no time yet. */
  public @Nullable IndexSnapshot acquire() {
    while (true) {
      IndexSnapshot snapshot = latest;
      if (snapshot == null || !snapshot.data().hasBegun()) {
        return null;
      }
      if (snapshot.retain()) {
        return snapshot;
      }
    }
  }

  /** Each change gets a new writer, so a failure leaves nothing to repair. */
  public synchronized void update(Change change) throws IOException {
    Directory directory = folder.lock();
    if (latest == null) {
      folder.check(); // The folder may have been unreachable at start-up.
    }
    try (IndexUpdate update =
        new IndexUpdate(directory, endpoint, latest == null, () -> publish(directory))) {
      if (latest == null) {
        publish(directory);
      }
      IndexSnapshot current = requireNonNull(latest);
      if (current.data().format() < IndexFormat.VERSION) {
        update.upgrade(current, () -> closing);
      }
      change.apply(update);
    }
  }

  private void publish(Directory directory) throws IOException {
    IndexSnapshot old = latest;
    IndexSnapshot newer =
        old == null
            ? new IndexSnapshot(DirectoryReader.open(directory), new RowCache())
            : old.successor();
    if (newer == null) {
      return;
    }
    latest = newer;
    if (old != null) {
      old.close();
    }
    long total = 0;
    for (String file : newer.files()) {
      total += directory.fileLength(file);
    }
    bytes = total;
  }

  @Override
  public void close() throws IOException {
    closing = true; // Cancels any upgrade, which would take too long to wait for.
    closeAfterAnyUpdate();
  }

  private synchronized void closeAfterAnyUpdate() throws IOException {
    IndexSnapshot last = latest;
    latest = null;
    if (last != null) {
      last.close();
    }
    folder.close();
  }
}
