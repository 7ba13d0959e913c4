package dev.auditgateway.index.store.write;

import dev.auditgateway.index.store.CheckState;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.UnaryOperator;
import org.apache.lucene.index.CorruptIndexException;

/** Applies changes to an index, one at a time. Close the updater before its store. */
public final class IndexUpdater implements Closeable {

  private final IndexStore store;
  private final RowChanges rowChanges = new RowChanges();

  /** The lock is fair, so that a run of long changes cannot keep a sync waiting. */
  private final ReentrantLock writeLock = new ReentrantLock(true);

  private volatile boolean isClosed;

  /** A change to the index. */
  public interface Change {
    /** Anything left uncommitted when this returns or throws is rolled back. */
    void apply(IndexUpdate update) throws IOException;
  }

  /** A store must have only one updater at a time. */
  public IndexUpdater(IndexStore store) {
    this.store = store;
  }

  /** Each change gets a new Lucene writer, so a failure leaves nothing to repair. */
  public void update(Change change) throws IOException {
    writeLock.lock();
    try {
      apply(change);
    } catch (CorruptIndexException mismatch) { // Lucene itself verifies what it merges.
      throw store.recordDamage(mismatch);
    } finally {
      writeLock.unlock();
    }
  }

  /** Commits a change to the {@link CheckState} alone. */
  public void updateChecks(UnaryOperator<CheckState> change) throws IOException {
    update(
        update -> {
          update.changeChecks(change);
          update.commit();
        });
  }

  private void apply(Change change) throws IOException {
    if (isClosed) {
      throw new CancellationException();
    }
    try (IndexUpdate update = new IndexUpdate(store, rowChanges, () -> isClosed)) {
      IndexSnapshot current = store.refresh();
      if (current.data().needsUpgrade()) {
        update.upgrade(current);
      }
      change.apply(update);
    }
  }

  /** Cancels any upgrade or insertion, which could take long, and waits for the change to end. */
  @Override
  @SuppressWarnings("LockNotBeforeTry") // The lock is taken only to wait for its holder.
  public void close() {
    isClosed = true;
    writeLock.lock();
    writeLock.unlock();
  }
}
