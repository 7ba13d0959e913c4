package dev.auditgateway.index.sync;

import dev.auditgateway.model.UpstreamPage;

/** Measures how fast a {@link Slice} advances through time. It affects only what a fill costs. */
final class SliceRate {
  static final int NEVER_SPLIT = Integer.MAX_VALUE;

  private final long from;
  private final long minWidth;
  private final int pagesBeforeSplit;
  private int pages;
  private long firstSecond;
  private long lastSecond;

  SliceRate(long from, long settleSeconds, int pagesBeforeSplit) {
    this.from = from;
    // Slices overlap by a settle time.
    this.minWidth = Math.max(1, 2 * settleSeconds);
    this.pagesBeforeSplit = pagesBeforeSplit;
  }

  void record(UpstreamPage page) {
    if (!page.events().isEmpty()) {
      lastSecond = page.medianSecond();
      firstSecond = pages++ == 0 ? lastSecond : Math.min(firstSecond, lastSecond);
    }
  }

  /** Whether the time left until the end is worth splitting into several slices. */
  boolean isTooLong(long end) {
    return pages >= pagesBeforeSplit
        && end - lastSecond > Math.max(secondsPerPage() * pagesBeforeSplit, 2.0 * minWidth);
  }

  double secondsPerPage() {
    return (double) (lastSecond - firstSecond) / Math.max(1, pages - 1);
  }

  long from() {
    return from;
  }

  long minWidth() {
    return minWidth;
  }

  /** The number of pages that had events. */
  int pages() {
    return pages;
  }

  /** Roughly where the slice's events begin. */
  long firstSecond() {
    return firstSecond;
  }

  /** Roughly how far the slice has been read. */
  long lastSecond() {
    return lastSecond;
  }
}
