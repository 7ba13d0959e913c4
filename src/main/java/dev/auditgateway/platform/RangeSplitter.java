package dev.auditgateway.platform;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * Cuts a range into slices of about the same number of pages, from its start, learning the pace
 * from those that have been read. Whatever it guesses, its slices cover the range.
 */
final class RangeSplitter {
  /** Each slice ends in a part-filled page, and the last ones leave workers idle. */
  private static final int PAGES_PER_SLICE = 10;

  private static final double MEMORY_OF_THE_PACE = 0.9;
  private static final int THIN_SLICES_IN_EMPTY_TIME = 2;

  /** Slices beyond the last known event may all be empty, so only a few start at once. */
  private static final int SLICES_EARNING_A_GAMBLE = 6;

  private final long now;
  private TimeRange uncut;

  /** No events are expected before this second, so the time until then is free. */
  private long eventsFrom;

  private final long eventsKnownUntil;
  private final SliceWidthEstimate widthEstimate;
  private int fullSlices;
  private int thinSlicesInARow;
  private final Set<TimeRange> gambled = new HashSet<>();
  private boolean scouting;
  private final Map<TimeRange, Long> widths = new HashMap<>();

  RangeSplitter(TimeRange range, long now, SliceLengthProbe estimate) {
    this.uncut = range;
    this.now = now;
    this.eventsFrom = estimate.firstSecond();
    this.eventsKnownUntil = estimate.lastKnownSecond();
    this.widthEstimate =
        new SliceWidthEstimate(
            PAGES_PER_SLICE, MEMORY_OF_THE_PACE, (double) estimate.secondsPerPage());
  }

  boolean isFinished() {
    return uncut.isEmpty();
  }

  boolean canCut() {
    return !isFinished()
        && !scouting
        && (uncut.from() < eventsKnownUntil
            || gambled.size() <= fullSlices / SLICES_EARNING_A_GAMBLE);
  }

  boolean isInEmptyTime() {
    return thinSlicesInARow >= THIN_SLICES_IN_EMPTY_TIME;
  }

  TimeRange cut() {
    long width = Math.max(1, widthEstimate.seconds());
    long end = Math.max(uncut.from(), eventsFrom) + width;
    // The last slice takes the future too.
    TimeRange slice = end + width / 4 > Math.min(now, uncut.to()) ? uncut : uncut.before(end);
    uncut = uncut.notBefore(slice.to());
    widths.put(slice, width);
    if (slice.from() >= eventsKnownUntil) {
      gambled.add(slice);
    }
    return slice;
  }

  /** Takes note of a slice's first page. */
  void began(TimeRange slice, UpstreamPage page) {
    boolean wasGamble = gambled.remove(slice);
    if (page.continuation() != null) {
      fullSlices++;
      thinSlicesInARow = 0;
    } else if (wasGamble) {
      thinSlicesInARow++;
    }
  }

  void ended(TimeRange slice, int calls) {
    widthEstimate.record(requireNonNull(widths.remove(slice)), calls);
  }

  /** All that is left, which is not cut further until {@link #scouted}. */
  TimeRange startScouting() {
    scouting = true;
    return uncut;
  }

  /** Takes note of the first page of all that was left. If it was also the last, that is all. */
  void scouted(UpstreamPage page) {
    scouting = false;
    thinSlicesInARow = 0;
    if (page.continuation() == null) {
      uncut = uncut.notBefore(uncut.to());
    } else if (!page.events().isEmpty()) {
      eventsFrom = page.middleSecond();
    }
  }
}
