package dev.auditgateway.index.compare;

import dev.auditgateway.index.IndexProperties;
import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.text.Timestamps;
import java.io.IOException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * Compares the recent past with the platform, to find late events soon and to refresh the names.
 */
public final class RecheckJob {
  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  private final IndexStore store;
  private final JobContext context;

  private final long window;
  private final long interval;
  private final long sweep;
  private long lastStarted;
  private volatile long sweptAt;

  public RecheckJob(JobContext context, IndexProperties properties) {
    this.store = context.store();
    this.context = context;

    this.window = properties.recheckWindow().toSeconds();
    this.interval = properties.recheckInterval().toSeconds();
    this.sweep = Math.min(this.window, context.source().sweepSeconds());
    this.lastStarted = context.now();
    this.sweptAt = store.data().hasBegun() ? store.data().completeBefore() : lastStarted;
  }

  /** Every event dated before this second is stored, unless it came too late even for a sweep. */
  public long sweptBefore() {
    return sweptAt - sweep;
  }

  /**
   * Runs a full recheck once per interval, and a short sweep once per settle time. A recheck's
   * window is measured back from the previous recheck, and a sweep's from the previous sweep, so
   * that downtime leaves no gap.
   */
  public void runIfDue() throws IOException {
    CommitData stored = store.data();
    long now = context.now();
    boolean isLonger = window > stored.checks().recheckWindow();
    Comparison comparison = new Comparison(context);
    if (isLonger || Math.abs(now - stored.checks().recheckedAt()) >= interval) {
      TimeRange range =
          TimeRange.ALL.notBefore(
              Math.min(stored.checks().recheckedAt(), stored.completeBefore()) - window);
      // Log at INFO if the window has been lengthened, since someone is waiting for the result.
      Level level = isLonger ? Level.INFO : Level.DEBUG;
      logger.atLevel(level).log("Rechecking the log from {}.", Timestamps.format(range.from()));
      comparison.run(range, Comparison.Checkpoint.NONE);
      context.updater().updateChecks(checks -> checks.withRecheck(now, window));
      logger.atLevel(level).log("The recheck is finished: {}.", comparison.summary());
    } else if (Math.abs(now - lastStarted) >= Math.max(1, context.settleSeconds())) {
      comparison.run(
          TimeRange.ALL.notBefore(Math.min(sweptAt, stored.completeBefore()) - sweep),
          Comparison.Checkpoint.NONE);
    } else {
      return;
    }
    lastStarted = now;
    sweptAt = now;
  }
}
