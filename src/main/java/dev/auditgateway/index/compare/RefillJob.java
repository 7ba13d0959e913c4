package dev.auditgateway.index.compare;

import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.text.Timestamps;
import java.io.IOException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Fetches what the platform still has of the time that a longer retention adds. The log begins
 * earlier only once that is stored, so no answer has a gap.
 */
public record RefillJob(JobContext context) {

  private static final Logger log = LoggerFactory.getLogger("audit.index");

  /** It waits for any unreadable stretch, which the {@link ReconciliationJob} tries again. */
  public boolean isDue() {
    CommitData commit = context.store().data();
    TimeRange missing = commit.retention().missing();
    return !missing.isEmpty() && readableFrom(missing) == missing.from();
  }

  public void runIfDue() throws IOException {
    if (!isDue()) {
      return;
    }
    TimeRange missing = context.store().data().retention().missing();
    log.info(
        "The retention is longer than it was. Fetching what the platform still has from before {}.",
        Timestamps.format(missing.to()));
    new Comparison(context).run(missing, Comparison.Checkpoint.NONE);
    context
        .updater()
        .update(
            update -> {
              update.setRetention(update.retention().withCompleteFrom(readableFrom(missing)));
              update.commit();
            });
    long start = context.store().data().retention().completeFrom();
    log.info(
        "The index now holds {} events, from {}.",
        context.store().data().events(),
        start == TimeRange.EARLIEST ? "the start of the log" : Timestamps.format(start));
  }

  /** The end of the range's last unreadable stretch, or else the range's start. */
  private long readableFrom(TimeRange range) {
    return context.store().data().checks().unreadable().ranges().stream()
        .filter(stretch -> stretch.from() < range.to())
        .mapToLong(stretch -> Math.min(stretch.to(), range.to()))
        .reduce(range.from(), Math::max);
  }
}
