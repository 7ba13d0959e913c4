package dev.auditgateway.platform;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Guesses whether a slice is long enough to be worth splitting. From the density so far, the probe
 * calculates where a long slice would still have events, and one call there tests the guess. The
 * guess affects only what a scan costs, and never what the scan finds.
 */
final class SliceLengthProbe {
  /**
   * A split wastes calls, including part-filled last pages. So the probe looks far enough ahead
   * that the pages left outweigh that waste.
   */
  private static final int LOOK_AHEAD_FACTOR = 4;

  private static final int LOOK_AHEAD_EXTRA_PAGES = 12;

  private static final double GROWTH_BETWEEN_CHECKS = 1.5;

  private final TimeRange range;

  /** The median second of each page so far. */
  private final List<Long> pageTimes = new ArrayList<>();

  private int nextCheck;
  private boolean overshot;
  private long secondsPerPage = 1;

  private long probedSecond;

  /** The range must end no later than now, because it says where events can be expected. */
  SliceLengthProbe(TimeRange range, int pagesBeforeSplit) {
    this.range = range;
    this.nextCheck = pagesBeforeSplit;
  }

  void record(UpstreamPage page) {
    if (!page.events().isEmpty()) {
      pageTimes.add(page.medianSecond());
    }
  }

  /** The second to fetch one page from, if a probe is due and would fall within the range. */
  Optional<Long> secondToProbe() {
    int pages = pageTimes.size();
    if (pages < nextCheck) {
      return Optional.empty();
    }
    nextCheck = (int) Math.round(pages * GROWTH_BETWEEN_CHECKS) + 1;
    // After an overshoot, ignore the first half: a sparse start would overshoot again.
    int from = overshot ? pages / 2 : 0;
    long reached = pageTimes.get(pages - 1);
    secondsPerPage = Math.max(1, (reached - pageTimes.get(from)) / (pages - 1 - from));
    probedSecond = reached + secondsPerPage * (LOOK_AHEAD_FACTOR * pages + LOOK_AHEAD_EXTRA_PAGES);
    overshot = !range.contains(probedSecond);
    return overshot ? Optional.empty() : Optional.of(probedSecond);
  }

  /** Whether the probe's page shows the log continuing there, and not only after a gap. */
  boolean isConfirmedBy(UpstreamPage page) {
    overshot = page.continuation() == null;
    return !overshot
        && !page.events().isEmpty()
        && page.medianSecond() <= probedSecond + secondsPerPage * pageTimes.size();
  }

  long secondsPerPage() {
    return secondsPerPage;
  }

  /** Roughly where the events begin. */
  long firstSecond() {
    return pageTimes.get(0);
  }

  /** Events are known to continue until this second. */
  long lastKnownSecond() {
    return probedSecond;
  }
}
