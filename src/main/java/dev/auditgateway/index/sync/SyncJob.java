package dev.auditgateway.index.sync;

import dev.auditgateway.index.EmptyLogException;
import dev.auditgateway.index.IndexProperties;
import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.source.LogIdentity;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.write.IndexUpdate;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.upstream.PlatformClock;
import java.io.IOException;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a {@link Sync} at each interval, and reports how far the index is behind the log. */
public final class SyncJob {
  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  /** The lag that a slow sync or two may add, before the index counts as catching up. */
  private static final Duration LAG_TOLERANCE = Duration.ofSeconds(30);

  private final IndexStore store;
  private final JobContext context;
  private final IndexProperties properties;
  private final LogIdentity identity;
  private volatile boolean hasCaughtUp;
  private volatile boolean isLogEmpty;

  /** Where the last sync ended. With no Date header, completeBefore stays at the newest event. */
  private volatile long readBefore;

  public SyncJob(JobContext context, IndexProperties properties, LogIdentity identity) {
    this.store = context.store();
    this.context = context;
    this.properties = properties;
    this.identity = identity;
  }

  public void run() throws IOException {
    try {
      context.updater().update(this::sync);
      hasCaughtUp = true;
      isLogEmpty = false;
    } catch (EmptyLogException empty) {
      if (!isLogEmpty) {
        logger.warn(
            "{} The index stays as it is until the platform lists some.", empty.getMessage());
      }
      isLogEmpty = true;
    }
  }

  private void sync(IndexUpdate update) throws IOException {
    moveCompleteBeforeOutOfTheFuture(update);
    identity.checkBeforeSync(update);
    if (!hasCaughtUp) {
      context.probe(); // Learn the platform's time, which decides where a sync ends.
    }
    context.retention().withdrawAnyEarlyExpiry(update);
    readBefore =
        new Sync(update, context, properties.recheckWindow(), () -> isLogEmpty = false).run();
  }

  /**
   * Moves completeBefore back to the newest held event, if it is in the future by both clocks. That
   * happens only if an earlier release believed a wrong clock, or if both clocks were wrong.
   * Nothing else moves completeBefore back.
   */
  private void moveCompleteBeforeOutOfTheFuture(IndexUpdate update) throws IOException {
    long completeBefore = update.completeBefore();
    if (completeBefore > context.platformClock().laterNow() + PlatformClock.MARGIN_SECONDS) {
      try (HeldEvents held = store.heldEvents()) {
        long newest =
            held.lastSeconds().stream()
                .filter(second -> second < completeBefore)
                .reduce(TimeRange.EARLIEST, Math::max);
        update.setCompleteBefore(newest + 1);
      }
      update.commit();
    }
  }

  /** The second up to which the index has asked the platform for the log, and had an answer. */
  public long readBefore() {
    return Math.max(readBefore, store.data().completeBefore());
  }

  /** How far the index is behind the earlier of the platform's clock and ours. */
  public long lagSeconds() {
    return context.now() - readBefore();
  }

  /** Whether the platform listed no events at all at the last sync. */
  public boolean isLogEmpty() {
    return isLogEmpty;
  }

  public boolean isFilling() {
    long usualLag =
        2 * context.settleSeconds() + properties.syncInterval().plus(LAG_TOLERANCE).toSeconds();
    return !isLogEmpty && (!hasCaughtUp || lagSeconds() > usualLag);
  }
}
