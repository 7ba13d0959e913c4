package dev.auditgateway.index;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.platform.PageSource;
import java.io.IOException;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

/** Reads the recent past again, inserts any events that appeared late, and refreshes the names. */
final class Recheck {
  private static final Logger log = LoggerFactory.getLogger("audit.index");

  private static final long RETRY_SECONDS = 600;

  private final IndexStore store;
  private final FillContext context;
  private final long window;
  private final long interval;
  private final long sweep;
  private long lastStarted;
  private long lastFullStarted;
  private volatile long sweptAt;

  Recheck(IndexStore store, FillContext context, Duration window, Duration interval) {
    this.store = store;
    this.context = context;
    this.window = window.toSeconds();
    this.interval = interval.toSeconds();
    this.sweep = Math.min(this.window, context.source().sweepSeconds());
    this.lastStarted = context.now();
    this.sweptAt = store.data().hasBegun() ? store.data().completeBefore() : lastStarted;
  }

  /** Every event dated before this second is stored, unless it came too late even for a sweep. */
  long sweptBefore() {
    return sweptAt - sweep;
  }

  /**
   * Runs a full recheck once per interval, and a short sweep once per settle time. Each is measured
   * back from the previous one of its kind, so that downtime leaves no gap.
   */
  void runIfDue() throws IOException {
    CommitData stored = store.data();
    long now = context.now();
    if (Math.abs(now - stored.recheckedAt()) >= interval
        && Math.abs(now - lastFullStarted) >= Math.min(interval, RETRY_SECONDS)) {
      lastFullStarted = now;
      run(Math.min(stored.recheckedAt(), stored.completeBefore()) - window, now, now);
    } else if (Math.abs(now - lastStarted) >= Math.max(1, context.settleSeconds())) {
      run(Math.min(sweptAt, stored.completeBefore()) - sweep, now, stored.recheckedAt());
    }
  }

  private void run(long from, long now, long recheckedAt) throws IOException {
    lastStarted = now;
    try (IndexSnapshot stored = requireNonNull(store.acquire());
        Slice late =
            new Slice(
                withoutEventsOf(stored),
                context.folder(),
                new TimeRange(from, stored.data().completeBefore()),
                now,
                SliceProgress.NEVER_SPLIT)) {
      late.read(); // Outside the update, so that a long window delays no sync.
      store.update(
          update -> {
            late.pages().storeRows(update);
            int lateEvents =
                new Placement(update, late, context.source())
                    .run(context.folder(), second -> {})
                    .missingCount();
            update.setRecheckedAt(recheckedAt);
            update.commit();
            report(lateEvents);
          });
    }
    sweptAt = now;
  }

  /** Drops stored events as they arrive, so that neither heap nor disk holds the whole window. */
  private PageSource withoutEventsOf(IndexSnapshot stored) {
    return context
        .source()
        .flatMap(page -> Mono.fromCallable(() -> page.withEvents(stored.notStored(page.events()))));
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
