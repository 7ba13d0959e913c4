package dev.auditgateway.index.compare;

import dev.auditgateway.index.IndexProperties;
import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.store.CheckState;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.write.IndexUpdate;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.text.Timestamps;
import dev.auditgateway.upstream.Backoff;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Compares the whole index with the platform once per interval, at a limited rate of calls. Each
 * such comparison is a <i>pass</i>. Between passes, the job tries the unreadable stretches again.
 */
public final class ReconciliationJob {
  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  private static final int PERCENT_PER_LINE = 10;
  private static final long MAX_SECONDS_PER_LINE = 600;

  private final IndexStore store;
  private final JobContext context;

  private final IndexProperties properties;
  private final Backoff retryPause;

  /**
   * An empty index is reconciled at every start. It may have been filled from another log, which
   * was empty, and comparing it costs almost nothing.
   */
  private boolean wasEmptyAtStart;

  private int retries;
  private Instant retriedAt;
  private int loggedPercent;
  private long loggedAt;

  public ReconciliationJob(JobContext context, IndexProperties properties) {
    this.store = context.store();
    this.context = context;

    this.properties = properties;
    this.retryPause = Backoff.exponential(properties.syncInterval(), properties.recheckInterval());
    this.wasEmptyAtStart = store.data().events() == 0;
    this.retriedAt = context.clock().instant();
  }

  /** How long ago the whole index was last compared; the time since 1970 if it never was. */
  public long ageSeconds() {
    return context.now() - store.data().checks().reconciledAt();
  }

  public void runIfDue() throws IOException {
    CheckState checks = store.data().checks();
    if (isDue(checks)) {
      runPass(checks.passReached());
    } else if (checks.unreadable().isEmpty()) {
      retries = 0;
    } else if (context.clock().instant().isAfter(retriedAt.plus(retryPause.delay(retries)))) {
      retries++;
      for (TimeRange stretch : checks.unreadable().ranges()) {
        new Comparison(context).run(stretch, Comparison.Checkpoint.NONE);
      }
    } else {
      return;
    }
    retriedAt = context.clock().instant();
  }

  private boolean isDue(CheckState checks) {
    Duration interval = properties.reconcileInterval();
    return !interval.isZero()
        && (wasEmptyAtStart
            || checks.isPassWanted()
            || checks.passReached() > TimeRange.EARLIEST
            || Math.abs(context.now() - checks.passEndedAt()) >= Math.max(1, interval.toSeconds()));
  }

  private void runPass(long from) throws IOException {
    logger.info(
        "Reconciling the index with the platform's log, from {}, at up to {} calls a second.",
        from == TimeRange.EARLIEST ? "its start" : Timestamps.format(from) + " where it left off",
        BigDecimal.valueOf(properties.reconcileRate()).stripTrailingZeros().toPlainString());
    store.verify(); // Otherwise a damaged file would look like a change by the platform.
    loggedPercent = 0;
    loggedAt = context.now();
    Comparison comparison = new Comparison(context);
    comparison.run(TimeRange.ALL.notBefore(from), this::reach);
    // A pass may take hours, so compare the events that were stored in the meantime too.
    comparison.run(TimeRange.ALL.notBefore(store.data().checks().passReached()), this::reach);
    store.verify();
    context.updater().updateChecks(checks -> checks.withPassEnded(context.now()));
    wasEmptyAtStart = false;
    if (store.data().checks().unreadable().isEmpty()) {
      logger.info("The index is reconciled: {}.", comparison.summary());
    } else {
      logger.warn(
          "Reconciling has come to the end of the log, but could not read all of it: {}.",
          comparison.summary());
    }
  }

  private void reach(IndexUpdate update, long second) throws IOException {
    update.changeChecks(checks -> checks.withPassReached(second));
    logProgress(second);
  }

  private void logProgress(long second) throws IOException {
    int percent;
    try (HeldEvents held = store.heldEvents()) {
      percent =
          (int)
              (100L
                  * held.count(TimeRange.ALL.before(second))
                  / Math.max(1, store.data().events()));
    }
    boolean isDue =
        percent / PERCENT_PER_LINE > loggedPercent / PERCENT_PER_LINE
            || context.now() - loggedAt >= MAX_SECONDS_PER_LINE;
    if (isDue && percent < 100) {
      loggedPercent = percent;
      loggedAt = context.now();
      logger.info(
          "Reconciling the index: compared up to {} ({}%).", Timestamps.format(second), percent);
    }
  }
}
