package dev.auditgateway.index;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.Coverage;
import dev.auditgateway.index.store.IndexReadExecutor;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.IndexView;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.IndexStatus;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The index, as its readers see it. */
public final class EventIndex {

  private final IndexStore store;
  private final IndexReadExecutor executor;
  private final IndexMaintenance maintenance;
  private final long settleSeconds;

  EventIndex(
      IndexStore store,
      IndexReadExecutor executor,
      IndexMaintenance maintenance,
      long settleSeconds) {
    this.store = store;
    this.executor = executor;
    this.maintenance = maintenance;
    this.settleSeconds = settleSeconds;
  }

  /** The index as of the platform's given second, or null if it covers no time yet. */
  public @Nullable IndexView open(ReadContext context, long now) {
    return open(context, now, TimeRange.LATEST);
  }

  /**
   * As {@link #open}, but the view counts as complete only where late events have been looked for.
   * That suits a subscription, which gets no second chance to see a late event.
   */
  public @Nullable IndexView openRecheckedPart(ReadContext context, long now) {
    return open(context, now, maintenance.sweptBefore());
  }

  private @Nullable IndexView open(ReadContext context, long now, long trustedBefore) {
    return store.view(
        executor,
        context,
        completeBefore ->
            new Coverage(Math.min(completeBefore, trustedBefore), now, settleSeconds));
  }

  public IndexStatus status() {
    // In this order, so that a fill never seems to have ended before its last events are counted.
    boolean filling = maintenance.isFilling();
    CommitData data = store.data();
    return new IndexStatus(
        data.events(),
        instantOrNull(data.completeBefore()),
        filling,
        instantOrNull(data.checks().reconciledAt()));
  }

  private static @Nullable Instant instantOrNull(long second) {
    return second == TimeRange.EARLIEST ? null : Instant.ofEpochSecond(second);
  }
}
