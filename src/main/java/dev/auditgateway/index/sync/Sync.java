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
 * One run of the {@link SyncJob}. It copies into the index every event that has settled since the
 * last run, which usually takes one page. If much is missing, the run becomes a <i>fill</i>: slices
 * of time are read in parallel, and stored in order.
 *
 * <p>A fill commits its events together with {@code completeBefore} every two seconds, so after a
 * crash the gateway answers at once and reads on from there.
 *
 * <p>The index keeps the platform's order, which a slice cannot always show. It cannot after a
 * refused continuation, nor for an event that is listed more than a settle time out of place. An
 * {@link InsertionSearch} then reads that part of the log again, page by page, with no commit in
 * between. So an event that is dated months early slows the fill for those months. If the platform
 * refuses a continuation there too, the event is stored out of place, and reported.
 */
final class Sync implements InsertionSearch.Target {
  private static final int MAX_CONCURRENT_SLICES = 12;
  private static final int PAGES_BEFORE_SPLIT = 8;
  private static final Duration COMMIT_INTERVAL = Duration.ofSeconds(2);

  private final IndexUpdate update;
  private final JobContext context;
  private final Duration recheckWindow;
  private final Runnable onFill;
  private final FillLogger fillLogger;
  private Instant nextCommit = Instant.MIN;
  private long readBefore;

  /**
   * The second up to which an {@link InsertionSearch} has stored events. It may be far beyond the
   * slices.
   */
  private long reached;

  /** {@code onFill} is called if the run becomes a fill. */
  Sync(IndexUpdate update, JobContext context, Duration recheckWindow, Runnable onFill) {
    this.onFill = onFill;
    this.update = update;
    this.context = context;
    this.recheckWindow = recheckWindow;
    this.fillLogger = new FillLogger(update, context.clock());
  }

  /** Returns the second up to which the log has been read. */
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
    fillLogger.finish();
    return readBefore;
  }

  /**
   * Skips the events that would expire at once. A new index has such a gap, and so does an index
   * that was stopped for longer than the retention.
   */
  private void skipExpiredEvents() throws IOException {
    Retention retention = context.retention();
    long boundary = retention.deletableBefore();
    if (boundary > update.completeBefore()) {
      update.setRetention(update.retention().withRetention(retention.days(), boundary));
    }
    update.setCompleteBefore(Math.max(update.completeBefore(), update.retention().keptFrom()));
  }

  /** Returns false after a fill, because more of the log may have settled in the meantime. */
  private boolean readToPresent() throws IOException {
    try (Slice rest =
        startSlice(TimeRange.ALL.notBefore(update.completeBefore()), PAGES_BEFORE_SPLIT)) {
      if (!rest.await()) {
        onFill.run();
        fillLogger.begin(rest.rate().firstSecond(), rest.end());
        readInSlices(rest.rate(), rest.end());
        return false;
      }
      storeSlice(rest);
      return true;
    }
  }

  private void readInSlices(SliceRate abandoned, long end) throws IOException {
    SlicePlan plan = new SlicePlan(abandoned, end);
    Deque<Slice> slices = new ArrayDeque<>();
    try {
      while (!plan.isFinished() || !slices.isEmpty()) {
        while (!plan.isFinished() && slices.size() < MAX_CONCURRENT_SLICES) {
          SlicePlan.PlannedSlice next = plan.next();
          slices.addLast(startSlice(next.range(), next.pagesBeforeSplit()));
        }
        try (Slice slice = slices.removeFirst()) {
          if (slice.await()) {
            plan.record(slice.rate(), slice.end());
            storeSlice(slice);
            commitIfDue();
          } else {
            closeAll(slices);
            plan = new SlicePlan(slice.rate(), end);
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
              new InsertionSearch(this, slice.pages(), slice.end(), context)
                  .run(fillLogger::reach));
    }
    // With no Date header, the newest event is the only evidence of the platform's time.
    long end =
        context.platformClock().statedNow().isPresent() ? slice.end() : slice.afterNewestEvent();
    update.setCompleteBefore(Math.max(update.completeBefore(), end));
    readBefore = slice.end();
    fillLogger.reach(slice.end());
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

  /**
   * Does not commit while many stored events are dated after completeBefore, because every query
   * would then read those events from the platform again.
   */
  private void commitIfDue() throws IOException {
    Instant now = context.clock().instant();
    if (now.isAfter(nextCommit)
        && reached <= update.completeBefore() + 2 * context.settleSeconds()) {
      update.commit();
      nextCommit = now.plus(COMMIT_INTERVAL);
    }
  }
}
