package dev.auditgateway.index;

import dev.auditgateway.index.store.IndexUpdate;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.upstream.PlatformClock;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Brings the index up to the part of the log that may still change. Usually that takes one call. If
 * much is lacking, slices of time are read in parallel, and stored in order.
 */
public final class CatchUp {
  private static final int SLICES_AT_ONCE = 12;
  private static final int PAGES_BEFORE_SLICING = 8;
  private static final Duration BETWEEN_COMMITS = Duration.ofSeconds(2);

  private final IndexUpdate update;
  private final FillContext context;
  private final FillProgress progress;
  private Instant nextCommit = Instant.MIN;

  /** How far a {@link Placement} has taken the index, which may be far beyond the slices. */
  private long reached;

  public CatchUp(IndexUpdate update, FillContext context) {
    this.update = update;
    this.context = context;
    this.progress = new FillProgress(update, context.clock());
  }

  public void run() throws IOException {
    if (update.completeBefore() == TimeRange.EARLIEST) {
      update.setRecheckedAt(context.now());
    }
    boolean isCaughtUp = false;
    while (!isCaughtUp) {
      isCaughtUp = readTheRest();
    }
    update.commit();
    progress.finish();
  }

  /** Returns whether it reached the present. */
  private boolean readTheRest() throws IOException {
    try (Slice rest =
        context.read(TimeRange.ALL.notBefore(update.completeBefore()), PAGES_BEFORE_SLICING)) {
      if (!rest.await()) {
        progress.begin(rest.pace().firstSecond(), rest.end());
        readInSlices(rest.pace(), rest.end());
        return false;
      }
      long settledBefore = context.source().finalBefore(rest.latestNow());
      if (update.completeBefore() > settledBefore + PlatformClock.MARGIN_SECONDS) {
        // The platform's clock has gone back, or the settle time has been raised.
        update.setCompleteBefore(Math.min(update.lastSecond(), rest.end()));
        return false;
      }
      store(rest);
      return true;
    }
  }

  private void readInSlices(SliceProgress tooLong, long end) throws IOException {
    SlicePlan plan = new SlicePlan(tooLong, end);
    Deque<Slice> slices = new ArrayDeque<>();
    try {
      while (!plan.isFinished() || !slices.isEmpty()) {
        while (!plan.isFinished() && slices.size() < SLICES_AT_ONCE) {
          SlicePlan.Cut cut = plan.cut();
          slices.addLast(context.read(cut.range(), cut.patience()));
        }
        try (Slice slice = slices.removeFirst()) {
          if (slice.await()) {
            plan.note(slice.pace(), slice.end());
            store(slice);
            commitIfDue();
          } else {
            closeAll(slices);
            plan = new SlicePlan(slice.pace(), end);
          }
        }
      }
    } finally {
      closeAll(slices);
    }
  }

  private static void closeAll(Deque<Slice> slices) throws IOException {
    while (!slices.isEmpty()) {
      slices.removeFirst().close();
    }
  }

  private void store(Slice slice) throws IOException {
    slice.pages().storeRows(update);
    if (!slice.appendIfInOrder(update)) {
      reached =
          Math.max(
              reached,
              new Placement(update, slice, context.source())
                  .run(context.folder(), progress::reach)
                  .reached());
    }
    update.setCompleteBefore(Math.max(update.completeBefore(), slice.end()));
    progress.reach(slice.end());
  }

  /** Not while it holds much beyond the slices, which every reader would have to read past. */
  private void commitIfDue() throws IOException {
    Instant now = context.clock().instant();
    if (now.isAfter(nextCommit) && reached <= update.completeBefore() + 2 * context.settle()) {
      update.commit();
      nextCommit = now.plus(BETWEEN_COMMITS);
    }
  }
}
