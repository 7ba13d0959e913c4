package dev.auditgateway.index.sync;

import dev.auditgateway.index.InsertionSearch;
import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.Retention;
import dev.auditgateway.index.SpooledPages;
import dev.auditgateway.index.store.write.IndexUpdate;
import dev.auditgateway.model.TimeRange;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Copies into the index everything up to the part of the log that may still change. Usually that
 * takes one page. If much is missing, slices of time are read in parallel and stored in order.
 */
final class Sync implements InsertionSearch.Target {
  private static final int MAX_CONCURRENT_SLICES = 12;
  private static final int PAGES_BEFORE_SPLIT = 8;
  private static final Duration COMMIT_INTERVAL = Duration.ofSeconds(2);

  private final IndexUpdate update;
  private final JobContext context;
  private final Duration recheckWindow;
  private final Runnable onFill;
  private final FillLogger progress;
  private Instant nextCommit = Instant.MIN;
  private long readBefore;

  /**
   * The second that a {@link InsertionSearch} has stored up to, which may be far beyond the slices.
   */
  private long reached;

  /** It runs {@code onFill} if it finds that much is missing. */
  Sync(IndexUpdate update, JobContext context, Duration recheckWindow, Runnable onFill) {
    this.onFill = onFill;
    this.update = update;
    this.context = context;
    this.recheckWindow = recheckWindow;
    this.progress = new FillLogger(update, context.clock());
  }

  /** Returns the second up to which it has read the log. */
  long run() throws IOException {
    if (update.completeBefore() == TimeRange.EARLIEST) {
      long now = context.now();
      update.changeChecks(checks -> checks.withRecheck(now, recheckWindow.toSeconds()));
    }
    skipExpiredEvents();
    boolean isCaughtUp = false;
    while (!isCaughtUp) {
      isCaughtUp = readToPresent();
    }
    update.commit();
    progress.finish();
    return readBefore;
  }

  /** A new index, or one that has long stood still, is not read from before the log begins. */
  private void skipExpiredEvents() throws IOException {
    Retention retention = context.retention();
    long boundary = retention.deletableBefore();
    if (boundary > update.completeBefore()) {
      update.setRetention(update.retention().withRetention(retention.days(), boundary));
    }
    update.setCompleteBefore(Math.max(update.completeBefore(), update.retention().keptFrom()));
  }

  /** Returns whether it reached the present. */
  private boolean readToPresent() throws IOException {
    try (Slice rest =
        startSlice(TimeRange.ALL.notBefore(update.completeBefore()), PAGES_BEFORE_SPLIT)) {
      if (!rest.await()) {
        onFill.run();
        progress.begin(rest.progress().firstSecond(), rest.end());
        readInSlices(rest.progress(), rest.end());
        return false;
      }
      storeSlice(rest);
      return true;
    }
  }

  private void readInSlices(SliceRate tooLong, long end) throws IOException {
    SlicePlan plan = new SlicePlan(tooLong, end);
    Deque<Slice> slices = new ArrayDeque<>();
    try {
      while (!plan.isFinished() || !slices.isEmpty()) {
        while (!plan.isFinished() && slices.size() < MAX_CONCURRENT_SLICES) {
          SlicePlan.PlannedSlice next = plan.next();
          slices.addLast(startSlice(next.range(), next.pagesBeforeSplit()));
        }
        try (Slice slice = slices.removeFirst()) {
          if (slice.await()) {
            plan.record(slice.progress(), slice.end());
            storeSlice(slice);
            commitIfDue();
          } else {
            closeAll(slices);
            plan = new SlicePlan(slice.progress(), end);
          }
        }
      }
    } finally {
      closeAll(slices);
    }
  }

  private Slice startSlice(TimeRange range, int pagesBeforeSplit) throws IOException {
    return new Slice(context.source(), context.folder(), range, context.now(), pagesBeforeSplit)
        .start();
  }

  private static void closeAll(Deque<Slice> slices) throws IOException {
    while (!slices.isEmpty()) {
      slices.removeFirst().close();
    }
  }

  private void storeSlice(Slice slice) throws IOException {
    slice.pages().storeRows(update);
    if (!slice.appendIfInOrder(update)) {
      reached =
          Math.max(
              reached,
              new InsertionSearch(this, slice.pages(), slice.end(), context).run(progress::reach));
    }
    // With no Date header, only the events show how far the platform's time has come.
    long end =
        context.platformClock().statedNow().isPresent() ? slice.end() : slice.afterNewestEvent();
    update.setCompleteBefore(Math.max(update.completeBefore(), end));
    readBefore = slice.end();
    progress.reach(slice.end());
  }

  @Override
  public long completeBefore() {
    return update.completeBefore();
  }

  @Override
  public boolean contains(String id) throws IOException {
    return update.contains(id);
  }

  @Override
  public void store(SpooledPages listing, long from) throws IOException {
    listing.storeRows(update);
    update.insert(listing, from);
  }

  /** Holds off while many events beyond completeBefore are stored, which readers would re-read. */
  private void commitIfDue() throws IOException {
    Instant now = context.clock().instant();
    if (now.isAfter(nextCommit)
        && reached <= update.completeBefore() + 2 * context.settleSeconds()) {
      update.commit();
      nextCommit = now.plus(COMMIT_INTERVAL);
    }
  }
}
