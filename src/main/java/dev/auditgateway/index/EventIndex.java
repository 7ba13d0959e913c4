package dev.auditgateway.index;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.context.ReadContext;
import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.read.Coverage;
import dev.auditgateway.index.store.read.IndexReadExecutor;
import dev.auditgateway.index.store.read.IndexView;
import dev.auditgateway.index.store.seal.SealChain;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.DestinationNeeds;
import dev.auditgateway.query.IndexStatus;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The index, as its readers see it. */
public final class EventIndex {

  private final IndexStore store;
  private final IndexReadExecutor executor;
  private final Retention retention;
  private final SealChain seals;
  private final @Nullable MaintenanceStatus maintenance;
  private final long settleSeconds;
  private final Ticker ticker;

  /** An offline index has no maintenance. */
  EventIndex(
      IndexStore store,
      IndexReadExecutor executor,
      Retention retention,
      SealChain seals,
      @Nullable MaintenanceStatus maintenance,
      long settleSeconds,
      Ticker ticker) {
    this.store = store;
    this.executor = executor;
    this.retention = retention;
    this.seals = seals;
    this.maintenance = maintenance;
    this.settleSeconds = settleSeconds;
    this.ticker = ticker;
  }

  /**
   * Opens a view of the index, given the platform's current second. Returns null if the index
   * covers no time yet. An offline index counts as complete for all time, so its log has no
   * unindexed part.
   */
  public @Nullable IndexView open(ReadContext context, long now) {
    return open(context, now, TimeRange.LATEST);
  }

  /**
   * As {@link #open}, but the view counts as complete only where late events have been looked for.
   * That suits a subscription, which gets no second chance to see a late event.
   */
  public @Nullable IndexView openRecheckedPart(ReadContext context, long now) {
    return open(context, now, requireNonNull(maintenance).sweptBefore());
  }

  private @Nullable IndexView open(ReadContext context, long now, long trustedBefore) {
    return executor.view(
        context,
        commit ->
            new Coverage(
                retention.retainedFrom(commit),
                isOffline() ? TimeRange.LATEST : Math.min(commit.completeBefore(), trustedBefore),
                now,
                settleSeconds));
  }

  /** Call this at start-up, before retention can delete what the destination is owed. */
  public PositionTracker track(DestinationNeeds needs, Instant now) {
    return new PositionTracker(store, retention, settleSeconds, needs, now, ticker);
  }

  /** The second from which the index is overdue with the log, or {@link TimeRange#LATEST}. */
  public long overdueFrom() {
    return requireNonNull(maintenance).overdueFrom();
  }

  /** The second at which the log begins. An open view keeps the value that it was opened with. */
  public long retainedFrom() {
    return retention.retainedFrom(store.data());
  }

  public boolean isOffline() {
    return maintenance == null;
  }

  public IndexStatus status() {
    // Ask about the fill first, so that it never seems to have ended before its last events are
    // counted.
    boolean filling = maintenance != null && maintenance.isFilling();
    CommitData data = store.data();
    try {
      return new IndexStatus(
          retention.retainedEvents(),
          instantOrNull(data.completeBefore()),
          filling,
          instantOrNull(data.checks().reconciledAt()),
          instantOrNull(retention.retainedFrom(data)),
          seals.last(),
          isOffline());
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  private static @Nullable Instant instantOrNull(long second) {
    return second == TimeRange.EARLIEST ? null : Instant.ofEpochSecond(second);
  }
}
