package dev.auditgateway.platform;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Guesses whether a slice is long enough to be worth splitting. From the density so far, it
 * calculates where a long slice would still have events, and one call there tests the guess. It
 * affects only what a scan costs, never what it finds.
 */
final class SliceLengthProbe {
  /** The pages left must outweigh the calls wasted by a split, including part-filled last pages. */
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

  /** The range is where events can be expected, so it ends no later than now. */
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
    // After an overshoot, ignore the first half: a sparse start would cause another.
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
