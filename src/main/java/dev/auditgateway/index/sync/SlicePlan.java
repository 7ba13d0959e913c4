package dev.auditgateway.index.sync;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.SliceWidthEstimate;

/**
 * Splits the time that the index is missing into slices of about the same number of pages, starting
 * from the density of a slice that proved too long. The slices always cover that time, in order.
 */
final class SlicePlan {
  /** Each slice costs a call or two more than its pages. */
  private static final int PAGES_PER_SLICE = 32;

  private static final int PAGES_BEFORE_SPLIT = 4 * PAGES_PER_SLICE;
  private static final double SMOOTHING_FACTOR = 0.8;
  private static final int MAX_GROWTH = 8;

  private final SliceRate tooLong;
  private TimeRange remaining;
  private final SliceWidthEstimate widthEstimate;
  private long width;

  record PlannedSlice(TimeRange range, int pagesBeforeSplit) {}

  SlicePlan(SliceRate tooLong, long end) {
    this.tooLong = tooLong;
    this.remaining = new TimeRange(tooLong.from(), end);
    this.widthEstimate =
        new SliceWidthEstimate(PAGES_PER_SLICE, SMOOTHING_FACTOR, tooLong.secondsPerPage());
    this.width = Math.max(tooLong.minWidth(), widthEstimate.seconds());
  }

  boolean isFinished() {
    return remaining.isEmpty();
  }

  PlannedSlice next() {
    // The first slice is known to be short and is never abandoned, so every plan makes progress.
    boolean isFirst = remaining.from() == tooLong.from();
    long end =
        isFirst
            ? Math.min(tooLong.firstSecond() + width, tooLong.lastSecond())
            : remaining.from() + width;
    TimeRange range = remaining.before(Math.max(end, remaining.from() + 1));
    remaining = remaining.notBefore(range.to());
    return new PlannedSlice(range, isFirst ? SliceRate.NEVER_SPLIT : PAGES_BEFORE_SPLIT);
  }

  /** Adjusts the width after a slice that was read to its end. */
  void record(SliceRate progress, long end) {
    long read = end - Math.max(progress.from(), Math.min(end, tooLong.firstSecond()));
    widthEstimate.record(read, Math.max(1, progress.pages()));
    long maxWidth = Math.max(width, MAX_GROWTH * read);
    width = Math.max(tooLong.minWidth(), Math.min(maxWidth, widthEstimate.seconds()));
  }
}
