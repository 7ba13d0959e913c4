package dev.auditgateway.index;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.SliceWidthEstimate;

/**
 * Cuts the time that the index lacks into slices of about the same number of pages, starting from
 * the pace of one that was too long. Whatever it guesses, its slices cover that time, in order.
 */
final class SlicePlan {
  /** Each slice costs a call or two more than its pages. */
  private static final int PAGES_PER_SLICE = 32;

  private static final int PATIENCE = 4 * PAGES_PER_SLICE;
  private static final double MEMORY_OF_THE_PACE = 0.8;
  private static final int MOST_GROWTH = 8;

  private final SliceProgress tooLong;
  private TimeRange uncut;
  private final SliceWidthEstimate widthEstimate;
  private long width;

  /** A slice's range, and its patience. */
  record Cut(TimeRange range, int patience) {}

  SlicePlan(SliceProgress tooLong, long end) {
    this.tooLong = tooLong;
    this.uncut = new TimeRange(tooLong.from(), end);
    this.widthEstimate =
        new SliceWidthEstimate(PAGES_PER_SLICE, MEMORY_OF_THE_PACE, tooLong.secondsPerPage());
    this.width = Math.max(tooLong.narrowest(), widthEstimate.seconds());
  }

  boolean isFinished() {
    return uncut.isEmpty();
  }

  Cut cut() {
    // The first is known to be short, and is never given up, so every plan gets somewhere.
    boolean isFirst = uncut.from() == tooLong.from();
    long end =
        isFirst
            ? Math.min(tooLong.firstSecond() + width, tooLong.lastSecond())
            : uncut.from() + width;
    TimeRange range = uncut.before(Math.max(end, uncut.from() + 1));
    uncut = uncut.notBefore(range.to());
    return new Cut(range, isFirst ? SliceProgress.ENDLESS_PATIENCE : PATIENCE);
  }

  /** Learns from a slice that was read to its end. */
  void note(SliceProgress pace, long end) {
    long read = end - Math.max(pace.from(), Math.min(end, tooLong.firstSecond()));
    widthEstimate.record(read, Math.max(1, pace.pages()));
    long widest = Math.max(width, MOST_GROWTH * read);
    width = Math.max(tooLong.narrowest(), Math.min(widest, widthEstimate.seconds()));
  }
}
