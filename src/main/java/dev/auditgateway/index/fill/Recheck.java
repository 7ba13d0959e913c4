package dev.auditgateway.index.fill;

import dev.auditgateway.anomaly.Anomaly;
import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.model.TimeRange;
import java.io.IOException;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the recent past again, files in whatever has appeared late, and renews the names. */
public final class Recheck {
  private static final Logger log = LoggerFactory.getLogger("audit.index");

  /** As far back as the live tail looks, so that both notice the same late events. */
  private static final int SETTLE_TIMES_SWEPT = 10;

  private final IndexStore store;
  private final FillContext context;
  private final long window;
  private final long interval;
  private long sweptAt;

  public Recheck(IndexStore store, FillContext context, Duration window, Duration interval) {
    this.store = store;
    this.context = context;
    this.window = window.toSeconds();
    this.interval = interval.toSeconds();
    this.sweptAt = context.now();
  }

  /** The whole window once an interval, and the last few minutes once a settle time. */
  public void runIfDue() throws IOException {
    CommitData held = store.data();
    long now = context.now();
    boolean isWhole = Math.abs(now - held.recheckedAt()) >= interval;
    if (!isWhole && Math.abs(now - sweptAt) < Math.max(1, context.settle())) {
      return;
    }
    // The window starts from the last recheck, so that no downtime can leave a gap between two.
    long from =
        isWhole
            ? Math.min(held.recheckedAt(), held.completeBefore()) - window
            : Math.min(sweptAt, held.completeBefore())
                - Math.min(window, SETTLE_TIMES_SWEPT * context.settle());
    try (Slice slice =
        context.read(new TimeRange(from, held.completeBefore()), SlicePace.ENDLESS_PATIENCE)) {
      slice.await();
      store.update(
          update -> {
            slice.pages().storeRows(update);
            int late =
                new Placement(update, slice, context.source())
                    .run(context.folder(), second -> {})
                    .lacked();
            if (isWhole) {
              update.setRecheckedAt(now);
            }
            update.commit();
            report(late);
          });
    }
    sweptAt = now;
  }

  private void report(int lateEvents) {
    for (int i = 0; i < lateEvents; i++) {
      context
          .source()
          .anomalies()
          .report(
              Anomaly.LATE_EVENT,
              "An event appeared more than twice audit.upstream.settle-time after its timestamp. The index has it now, but pollers may not. If that is common, raise that setting.");
    }
    if (lateEvents > 0) {
      log.warn(
          "Filed in {} event(s) that appeared late. Answers from the index lacked them until now.",
          lateEvents);
    }
  }
}
