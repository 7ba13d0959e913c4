package dev.auditgateway.index;

import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.Coverage;
import dev.auditgateway.index.store.IndexReadExecutor;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.IndexView;
import dev.auditgateway.query.IndexStatus;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The index, as its readers see it. */
public final class EventIndex {
  private final IndexStore store;
  private final IndexReadExecutor threads;
  private final IndexMaintenance maintenance;
  private final long settle;

  EventIndex(
      IndexStore store, IndexReadExecutor threads, IndexMaintenance maintenance, long settle) {
    this.store = store;
    this.threads = threads;
    this.maintenance = maintenance;
    this.settle = settle;
  }

  /** The index as it is at the platform's given second, or null if it covers no time yet. */
  public @Nullable IndexView open(long now) {
    // If the platform's clock has gone back, the index claims too much until its next sync.
    return open(now, now - settle);
  }

  /** The same, but counted as complete only where it has finished looking for late events. */
  public @Nullable IndexView openSweptPart(long now) {
    return open(now, Math.min(now - settle, maintenance.sweptBefore()));
  }

  private @Nullable IndexView open(long now, long trustedBefore) {
    IndexSnapshot snapshot = store.acquire();
    if (snapshot == null) {
      return null;
    }
    long completeBefore = Math.min(snapshot.data().completeBefore(), trustedBefore);
    return new IndexView(snapshot, threads, new Coverage(completeBefore, now, settle));
  }

  public IndexStatus status() {
    // In this order, so that a fill never seems to have ended before its last events are counted.
    boolean filling = maintenance.isFilling();
    CommitData held = store.data();
    return new IndexStatus(
        held.events(),
        held.hasBegun() ? Instant.ofEpochSecond(held.completeBefore()) : null,
        filling);
  }
}
