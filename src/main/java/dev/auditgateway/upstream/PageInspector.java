package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.observability.AnomalyReporter;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Set;
import org.springframework.stereotype.Component;
import org.springframework.util.CollectionUtils;

/** Reports what is wrong with the order and dates of a page's events, and drops its repeats. */
@Component
class PageInspector {
  /** One misdated event makes one step back in time. This many in a page mean general disorder. */
  private static final int DISORDER_THRESHOLD = 4;

  private final long settleSeconds;
  private final PlatformClock clock;
  private final AnomalyReporter anomalies;

  PageInspector(UpstreamProperties properties, PlatformClock clock, AnomalyReporter anomalies) {
    this.settleSeconds = properties.settleSeconds();
    this.clock = clock;
    this.anomalies = anomalies;
  }

  /** Returns the page without any event whose id came earlier in the page. */
  UpstreamPage inspect(UpstreamPage page) {
    Set<String> ids = CollectionUtils.newHashSet(page.events().size());
    List<AuditEvent> events = new ArrayList<>(page.events().size());
    for (AuditEvent event : page.events()) {
      if (ids.add(event.id())) {
        events.add(event);
      } else {
        anomalies.reportRepeatedId();
      }
    }
    checkDates(events);
    return events.size() == page.events().size() ? page : page.withEvents(List.copyOf(events));
  }

  private void checkDates(List<AuditEvent> events) {
    long latestPlausible = clock.now() + settleSeconds + PlatformClock.MARGIN_SECONDS;
    int stepsBack = 0;
    boolean hasFutureEvent = false;
    long previous = TimeRange.EARLIEST;
    for (AuditEvent event : events) {
      hasFutureEvent |= event.second() > latestPlausible;
      stepsBack += event.second() < previous - settleSeconds ? 1 : 0;
      previous = event.second();
    }
    if (stepsBack >= DISORDER_THRESHOLD) {
      long seconds = worstDisorder(events);
      anomalies.reportBeyondSettleTime(
          Anomaly.DISORDER,
          "The platform lists events "
              + seconds
              + " s or more out of order. Counts are exact, but a cursor or a subscription may miss some.",
          seconds);
    } else if (hasFutureEvent || stepsBack > 0) {
      anomalies.report(
          Anomaly.MISDATED_EVENT,
          "An event is dated in the future, or far from its neighbours. It is served as dated. If that is common, raise audit.upstream.settle-time.");
    }
  }

  /**
   * Returns the most seconds by which an event is older than one listed before it. The page's
   * earliest and latest dates are ignored, since they may be wrong.
   */
  private long worstDisorder(List<AuditEvent> events) {
    LongSummaryStatistics all = events.stream().mapToLong(AuditEvent::second).summaryStatistics();
    long reached = TimeRange.EARLIEST;
    long worst = settleSeconds;
    for (AuditEvent event : events) {
      if (all.getMin() < event.second() && event.second() < all.getMax()) {
        reached = Math.max(reached, event.second());
        worst = Math.max(worst, reached - event.second());
      }
    }
    return worst;
  }
}
