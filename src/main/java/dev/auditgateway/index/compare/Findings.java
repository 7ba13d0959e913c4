package dev.auditgateway.index.compare;

import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.SpooledPages;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.model.Finding;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.text.SafeText;
import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Stores, reports and counts what one {@link Comparison} finds. */
final class Findings {
  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  private static final int IDS_PER_LINE = 100;

  private final IndexStore store;
  private final IndexUpdater updater;
  private final AnomalyReporter anomalies;
  private final Map<Anomaly, Long> counts = new EnumMap<>(Anomaly.class);
  private long compared;

  Findings(JobContext context) {
    this.store = context.store();
    this.updater = context.updater();
    this.anomalies = context.source().anomalies();
  }

  long compared() {
    return compared;
  }

  void addCompared(int events) {
    compared += events;
  }

  /**
   * Inserts a listing's new events, as {@link IndexUpdate#insert} does, and reports the late ones.
   */
  void insert(SpooledPages listing, long from) throws IOException {
    updater.update(
        update -> {
          listing.storeRows(update);
          int late = update.insert(listing, from);
          update.commit();
          if (late > 0) {
            logger.warn(
                "Filed in {} event(s) that appeared late. Answers from the index lacked them until now.",
                late);
          }
          count(
              Anomaly.LATE_EVENT,
              late,
              "An event appeared more than twice audit.upstream.settle-time after its timestamp. The index has it now, but pollers may not. If that is common, raise that setting.");
        });
  }

  /** Reports the finding for each of the held events, unless it has been reported before. */
  void report(Finding finding, List<String> ids) throws IOException {
    if (ids.isEmpty()) {
      return;
    }
    updater.update(
        update -> {
          // Logged before the commit, so that a crash can only repeat a report, and not lose it.
          logIds(finding, update.markReported(ids, finding));
          update.commit();
        });
  }

  private void logIds(Finding finding, List<String> ids) {
    boolean isChanged = finding == Finding.CHANGED;
    String what =
        isChanged
            ? "The platform has changed the content of an event. The index keeps the first version."
            : "The platform no longer lists an event, though it lists older ones. The index keeps it.";
    Anomaly kind = isChanged ? Anomaly.CHANGED_EVENT : Anomaly.REMOVED_EVENT;
    for (int from = 0; from < ids.size(); from += IDS_PER_LINE) {
      List<String> line = ids.subList(from, Math.min(ids.size(), from + IDS_PER_LINE));
      logger.warn(
          "kind={} {} Ids: {}",
          kind.label(),
          what,
          line.stream().map(SafeText::quote).collect(Collectors.joining(" ")));
    }
    count(kind, ids.size(), what + " The logger audit.index has every id.");
  }

  private void count(Anomaly kind, int events, String message) {
    counts.merge(kind, (long) events, Long::sum);
    for (int i = 0; i < events; i++) {
      anomalies.report(kind, message);
    }
  }

  /** The totals, for the log line that ends a long comparison. */
  String summary() {
    return compared
        + " events compared, "
        + counts.getOrDefault(Anomaly.LATE_EVENT, 0L)
        + " filed in, "
        + counts.getOrDefault(Anomaly.CHANGED_EVENT, 0L)
        + " changed, "
        + counts.getOrDefault(Anomaly.REMOVED_EVENT, 0L)
        + " removed, "
        + store.data().checks().unreadable().ranges().size()
        + " stretch(es) unreadable";
  }
}
