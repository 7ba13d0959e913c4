package dev.auditgateway.index.compare;

import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.text.Timestamps;
import java.io.IOException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * After the retention has been lengthened, fetches the older events that the platform still has.
 * Callers see the earlier start of the log only when those events are stored, so no answer has a
 * gap.
 */
public record RefillJob(JobContext context) {

  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  /**
   * A refill is not due while a stretch of the missing time is unreadable. The {@link
   * ReconciliationJob} tries that stretch again.
   */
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
    logger.info(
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
    logger.info(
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
