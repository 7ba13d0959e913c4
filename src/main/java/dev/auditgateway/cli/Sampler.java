package dev.auditgateway.cli;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.upstream.ContinuationRefusedException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Reads runs of events from both ends of the log, and tests the time filter. */
record Sampler(CheckCalls calls, int pageSize, AnomalyReporter anomalies) {

  private static final int OLDEST_PAGES = 6;
  private static final int PAGES_OF_ONE_SECOND = 4;
  private static final int MIN_RECENT_EVENTS = 100;
  private static final List<Duration> RECENT =
      Stream.of(1, 24, 24 * 30, 24 * 365).map(Duration::ofHours).toList();

  /**
   * Events in the order in which they were listed.
   *
   * @param dropped the number of repeats that were removed within a page
   * @param isWhole whether the range was read to its end
   */
  record Run(List<AuditEvent> events, long dropped, boolean isWhole) {}

  Run oldest() {
    return read(TimeRange.ALL, OLDEST_PAGES);
  }

  /**
   * Reads the shortest recent period that has enough events. No period starts before {@code
   * notBefore}.
   */
  Run recent(long now, long notBefore) {
    Run run = new Run(List.of(), 0, false);
    for (Duration period : RECENT) {
      if (run.events.size() < MIN_RECENT_EVENTS && calls.left() > 0) {
        run =
            read(
                TimeRange.ALL.notBefore(Math.max(notBefore, now - period.toSeconds())),
                CheckCalls.MAX_CALLS);
      }
    }
    return run;
  }

  /** Throws unless a query for the event's second returns that event, and none far outside it. */
  void tryTimeFilter(AuditEvent event) {
    Run run = read(new TimeRange(event.second(), event.second() + 1), PAGES_OF_ONE_SECOND);
    boolean isMissing =
        run.isWhole && run.events.stream().noneMatch(found -> found.id().equals(event.id()));
    if (isMissing
        || run.events.stream().anyMatch(found -> Math.abs(found.second() - event.second()) > 1)) {
      throw new AuditException(
          ErrorCode.UPSTREAM_ERROR,
          "The platform does not filter by time as it is documented to, and the gateway depends on that. Please report it, with this output.");
    }
  }

  private Run read(TimeRange range, int maxPages) {
    long repeatsBefore = anomalies.sightings(Anomaly.REPEATED_ID);
    List<AuditEvent> events = new ArrayList<>();
    Set<String> followed = new HashSet<>();
    String continuation = null;
    try {
      do {
        UpstreamPage page = calls.fetch(range, pageSize, continuation);
        events.addAll(page.events());
        continuation = page.continuation();
        if (continuation != null && !followed.add(continuation)) {
          throw new AuditException(
              ErrorCode.UPSTREAM_ERROR,
              "The platform's continuations go round in a loop, so its log cannot be read to the end. Please report it, with this output.");
        }
      } while (continuation != null && followed.size() < maxPages && calls.left() > 0);
    } catch (ContinuationRefusedException workedRound) {
      // The gateway works around this, and the report lists the anomaly.
    }
    return new Run(
        events, anomalies.sightings(Anomaly.REPEATED_ID) - repeatsBefore, continuation == null);
  }
}
