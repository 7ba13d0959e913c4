package dev.auditgateway.platform;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * Cuts a range, from its start, into slices of about the same number of pages, and adjusts their
 * width as slices are read. The slices always cover the range, however wrong the estimate.
 */
final class RangeSplitter {
  /**
   * Shorter slices would waste calls, because each slice ends in a part-filled page. Longer slices
   * would leave workers idle at the end of the scan.
   */
  private static final int PAGES_PER_SLICE = 10;

  private static final double SMOOTHING_FACTOR = 0.9;
  private static final int SPARSE_SLICES_IN_A_GAP = 2;

  /**
   * A slice beyond the last known event is speculative. Such a slice may be empty, so only a few
   * start at once.
   */
  private static final int FULL_SLICES_PER_SPECULATIVE_SLICE = 6;

  private final long now;
  private TimeRange remaining;

  /** No events are expected before this second, so earlier time does not count towards a width. */
  private long eventsFrom;

  private final long eventsKnownUntil;
  private final SliceWidthEstimate widthEstimate;
  private int fullSlices;
  private int consecutiveSparseSlices;
  private final Set<TimeRange> speculative = new HashSet<>();
  private boolean isProbingGap;
  private final Map<TimeRange, Long> widths = new HashMap<>();

  RangeSplitter(TimeRange range, long now, SliceLengthProbe probe) {
    this.remaining = range;
    this.now = now;
    this.eventsFrom = probe.firstSecond();
    this.eventsKnownUntil = probe.lastKnownSecond();
    this.widthEstimate =
        new SliceWidthEstimate(PAGES_PER_SLICE, SMOOTHING_FACTOR, (double) probe.secondsPerPage());
  }

  boolean isFinished() {
    return remaining.isEmpty();
  }

  boolean hasSlice() {
    return !isFinished()
        && !isProbingGap
        && (remaining.from() < eventsKnownUntil
            || speculative.size() <= fullSlices / FULL_SLICES_PER_SPECULATIVE_SLICE);
  }

  boolean isInGap() {
    return consecutiveSparseSlices >= SPARSE_SLICES_IN_A_GAP;
  }

  TimeRange nextSlice() {
    long width = Math.max(1, widthEstimate.seconds());
    long end = Math.max(remaining.from(), eventsFrom) + width;
    // The last slice also covers the future.
    TimeRange slice =
        end + width / 4 > Math.min(now, remaining.to()) ? remaining : remaining.before(end);
    remaining = remaining.notBefore(slice.to());
    widths.put(slice, width);
    if (slice.from() >= eventsKnownUntil) {
      speculative.add(slice);
    }
    return slice;
  }

  void onFirstPage(TimeRange slice, UpstreamPage page) {
    boolean wasSpeculative = speculative.remove(slice);
    if (page.continuation() != null) {
      fullSlices++;
      consecutiveSparseSlices = 0;
    } else if (wasSpeculative) {
      consecutiveSparseSlices++;
    }
  }

  void onSliceFinished(TimeRange slice, int calls) {
    widthEstimate.record(requireNonNull(widths.remove(slice)), calls);
  }

  /** Returns all the remaining time, and pauses slicing until {@link #onGapProbed}. */
  TimeRange startGapProbe() {
    isProbingGap = true;
    return remaining;
  }

  /** Takes the first page of the remaining time. If there is no further page, slicing is done. */
  void onGapProbed(UpstreamPage page) {
    isProbingGap = false;
    consecutiveSparseSlices = 0;
    if (page.continuation() == null) {
      remaining = remaining.notBefore(remaining.to());
    } else if (!page.events().isEmpty()) {
      eventsFrom = page.medianSecond();
    }
  }
}
