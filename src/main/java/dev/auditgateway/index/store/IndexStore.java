package dev.auditgateway.index.store;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.Entity;
import dev.auditgateway.settings.InvalidSettingsException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Predicate;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.store.Directory;
import org.apache.lucene.util.IOUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One folder's index. Any number of readers see its last commit while one writer changes it. */
public final class IndexStore implements Closeable {
  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  private final IndexFolder folder;
  private final Positions positions;
  private final Integrity integrity;
  private final String endpoint;
  private final Predicate<Entity> isErased;
  private volatile @Nullable IndexSnapshot latest;
  private volatile long bytes;

  private IndexStore(IndexFolder folder, String endpoint, Predicate<Entity> isErased) {
    this.folder = folder;
    this.positions = new Positions(folder);
    this.integrity = new Integrity(folder.path());
    this.isErased = isErased;
    this.endpoint = endpoint;
  }

  /**
   * Opens the index in the folder, if there is one yet, or stops start-up with the reason. Opening
   * changes no file.
   *
   * @param endpoint is recorded if the index is new
   * @param isErased tests for the rows that no reader may see
   */
  public static IndexStore open(Path path, String endpoint, Predicate<Entity> isErased)
      throws IOException {
    return open(new IndexStore(new IndexFolder(path, /* isReadOnly= */ false), endpoint, isErased));
  }

  /**
   * As {@link #open}, but takes no lock, and requires an index to exist. The store cannot be
   * updated.
   */
  public static IndexStore openReadOnly(Path path, Predicate<Entity> isErased) throws IOException {
    IndexStore store =
        open(new IndexStore(new IndexFolder(path, /* isReadOnly= */ true), "", isErased));
    if (!store.data().hasBegun()) {
      store.close();
      throw store.refusal(
          "holds no index to serve offline.",
          "Name an index or a backup, or unset audit.index.offline to fill a new one.");
    }
    return store;
  }

  private static IndexStore open(IndexStore store) throws IOException {
    try {
      if (store.folder.check() != null) {
        store.refresh();
      }
      return store;
    } catch (IOException | RuntimeException failure) {
      IOUtils.closeWhileHandlingException(store);
      throw failure;
    }
  }

  /** Claims the folder, or stops start-up if another process has it. */
  public void lock() {
    Path missing = IndexFolder.missingParentOf(path());
    folder.lockIfWritable();
    if (missing != null && Files.exists(missing)) {
      logger.warn(
          "{} did not exist, so it was made for audit.index.path. If a volume should be mounted there, the index is on the wrong disk.",
          missing);
    }
  }

  /** The failure that stops start-up because of what the folder holds. */
  public InvalidSettingsException refusal(String cause, String remedy) {
    return folder.refusal(cause, remedy);
  }

  public Path path() {
    return folder.path();
  }

  public Positions positions() {
    return positions;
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

  /** The events of the last commit, which must cover some time. */
  public HeldEvents heldEvents() {
    return new HeldEvents(requireNonNull(acquire()));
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

  /**
   * Reads all the files of the last commit, if there is one, and takes no lock meanwhile.
   *
   * @throws IndexDamagedException if a file does not match its checksum. Every read and every
   *     update fails from then on.
   */
  public void verify() throws IOException {
    try (IndexSnapshot snapshot = acquire()) {
      if (snapshot != null) {
        folder.checkStillHas(snapshot); // A deleted index is reported as gone, and not as damaged.
        integrity.verifyLastCommit(folder.directory());
      }
    }
  }

  /** Fails if the index has been found damaged, or if its files are gone. */
  public void requireUndamaged() throws IOException {
    integrity.requireWritable();
    IndexSnapshot last = latest;
    if (last != null) {
      folder.checkStillHas(last);
    }
  }

  /** Whether the folder has an index that this store has opened, even one that covers no time. */
  public boolean hasCommit() {
    return latest != null;
  }

  /** Locks the folder and returns it, or fails if the index is damaged or its files are gone. */
  public Directory openForWriting() throws IOException {
    requireUndamaged();
    Directory directory = folder.lock();
    if (!hasCommit()) {
      folder.check(); // The folder may have been unreachable at start-up.
    }
    return directory;
  }

  /** Verifies the committed segments that a writer has copied from, before it commits the copy. */
  public void verifyChanged(IndexReader pending) throws IOException {
    IndexSnapshot committed = latest;
    if (committed != null) {
      integrity.verifyChanged(folder.directory(), committed.searcher().getIndexReader(), pending);
    }
  }

  /** Makes every later read and update fail, and returns the failure to throw. */
  public IndexDamagedException recordDamage(CorruptIndexException mismatch) {
    return integrity.record(mismatch);
  }

  /**
   * Shows readers the last commit, and returns its snapshot. Only the writer may call this method.
   * The writer need not close the snapshot, which stays open until the next call.
   */
  public IndexSnapshot refresh() throws IOException {
    Directory directory = folder.directory();
    IndexSnapshot old = latest;
    IndexSnapshot newer =
        old == null
            ? new IndexSnapshot(DirectoryReader.open(directory), integrity, isErased)
            : old.successor();
    if (newer == null) {
      return requireNonNull(old);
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
    return newer;
  }

  @Override
  public void close() throws IOException {
    try (folder) {
      IndexSnapshot last = latest;
      latest = null;
      if (last != null) {
        last.close();
      }
    }
  }
}
