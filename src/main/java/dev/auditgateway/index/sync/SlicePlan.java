package dev.auditgateway.index.sync;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.SliceWidthEstimate;

/**
 * Splits the time that the index is missing into slices of about the same number of pages. The
 * first estimate of their width comes from a slice that was abandoned as too long. Whatever the
 * estimate, the slices cover all of that time, in order.
 */
final class SlicePlan {
  /** Slices are not smaller, because each costs a call or two beyond its pages. */
  private static final int PAGES_PER_SLICE = 32;

  private static final int PAGES_BEFORE_SPLIT = 4 * PAGES_PER_SLICE;
  private static final double SMOOTHING_FACTOR = 0.8;
  private static final int MAX_GROWTH = 8;

  private final SliceRate abandoned;
  private TimeRange remaining;
  private final SliceWidthEstimate widthEstimate;
  private long width;

  record PlannedSlice(TimeRange range, int pagesBeforeSplit) {}

  SlicePlan(SliceRate abandoned, long end) {
    this.abandoned = abandoned;
    this.remaining = new TimeRange(abandoned.from(), end);
    this.widthEstimate =
        new SliceWidthEstimate(PAGES_PER_SLICE, SMOOTHING_FACTOR, abandoned.secondsPerPage());
    this.width = Math.max(abandoned.minWidth(), widthEstimate.seconds());
  }

  boolean isFinished() {
    return remaining.isEmpty();
  }

  PlannedSlice next() {
    // The first slice is known to be short and is never abandoned, so every plan makes progress.
    boolean isFirst = remaining.from() == abandoned.from();
    long end =
        isFirst
            ? Math.min(abandoned.firstSecond() + width, abandoned.lastSecond())
            : remaining.from() + width;
    TimeRange range = remaining.before(Math.max(end, remaining.from() + 1));
    remaining = remaining.notBefore(range.to());
    return new PlannedSlice(range, isFirst ? SliceRate.NEVER_SPLIT : PAGES_BEFORE_SPLIT);
  }

  /** Adjusts the width after a slice that was read to its end. */
  void record(SliceRate rate, long end) {
    long read = end - Math.max(rate.from(), Math.min(end, abandoned.firstSecond()));
    widthEstimate.record(read, Math.max(1, rate.pages()));
    long maxWidth = Math.max(width, MAX_GROWTH * read);
    width = Math.max(abandoned.minWidth(), Math.min(maxWidth, widthEstimate.seconds()));
  }
}
