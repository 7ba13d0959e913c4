package dev.auditgateway.auditlog;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventPage;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.TextSearch;
import dev.auditgateway.text.Timestamps;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Collects the warnings of one operation or export, until its transport takes them to send. This
 * class is thread-safe.
 */
public final class Warnings {

  private static final Warning SHORT_PAGE =
      new Warning(
          Warning.Code.SHORT_PAGE,
          "A page stopped at a limit on calls, time or memory before it was full, so it may lack the events that you looked for. Go on from its `pageInfo`, or narrow the time range.",
          Map.of());

  private static final Warning NO_SEARCH_OPERATORS =
      new Warning(
          Warning.Code.NO_SEARCH_OPERATORS,
          "A search has no operators, so AND, OR and NOT were looked for as words. Use `anyOf` for alternatives, and `noneOf` to leave events out. To look for such a word with no warning, put it in quotes.",
          Map.of());

  private final LongSupplier retainedFrom;
  private final Set<Warning> unsent = new LinkedHashSet<>();

  /** The earliest second that a noted filter names. */
  private long earliestBound = Long.MAX_VALUE;

  /** The latest start of the log that has been seen since a filter was noted. */
  private long logStart = TimeRange.EARLIEST;

  Warnings(LongSupplier retainedFrom) {
    this.retainedFrom = retainedFrom;
  }

  /** Equal warnings are sent once. */
  public synchronized void add(Warning warning) {
    unsent.add(warning);
  }

  /**
   * Call this before the log is read with the filter. The filter must be as the caller wrote it,
   * because only that form tells a minimum in 1970 from no minimum.
   */
  public synchronized void note(FilterInput filter) {
    for (FilterInput part : filter.withNested().toList()) {
      noteBound(part.timestamp().minimum());
      noteBound(part.timestamp().maximum());
      if (TextSearch.hasOperator(part.search())) {
        add(NO_SEARCH_OPERATORS);
      }
    }
  }

  /** Call this for each page that has been read. */
  public void note(EventPage page) {
    if (page.isShort()) {
      add(SHORT_PAGE);
    }
  }

  private void noteBound(@Nullable OffsetDateTime bound) {
    if (bound != null) {
      earliestBound = Math.min(earliestBound, bound.toEpochSecond());
      logStart = Math.max(logStart, retainedFrom.getAsLong());
    }
  }

  /** The warnings that have yet to be sent. Call this after opening the log. */
  public synchronized List<Warning> peek() {
    // The log's start moves forward with the clock, and back when a longer retention has been
    // filled. The read may have used the start from before or after a move, so take the later one.
    long start = Math.max(logStart, retainedFrom.getAsLong());
    List<Warning> all = new ArrayList<>(unsent);
    if (start != TimeRange.EARLIEST && earliestBound < start) {
      all.add(beforeRetention(Timestamps.format(start)));
    }
    return all;
  }

  /** As {@link #peek}, but the warnings then count as sent. */
  public synchronized List<Warning> take() {
    List<Warning> taken = peek();
    unsent.clear();
    earliestBound = Long.MAX_VALUE;
    logStart = TimeRange.EARLIEST;
    return taken;
  }

  private static Warning beforeRetention(String start) {
    return new Warning(
        Warning.Code.BEFORE_RETENTION,
        "The time range reaches back before %s. Earlier events are no longer kept (audit.index.retention), so the answer leaves them out."
            .formatted(start),
        Map.of("retainedFrom", start));
  }
}
