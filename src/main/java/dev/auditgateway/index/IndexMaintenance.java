package dev.auditgateway.index;

import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.upstream.Backoff;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** Syncs and rechecks the index for as long as the gateway runs. A failure only causes a delay. */
final class IndexMaintenance implements SmartLifecycle {
  private static final Logger log = LoggerFactory.getLogger("audit.index");

  /** The lag that a slow sync or two may add, before the index counts as catching up. */
  private static final Duration LAG_TOLERANCE = Duration.ofSeconds(30);

  private static final int MAX_INTERVALS_BETWEEN_SYNCS = 8;
  private static final Duration SHUTDOWN_TIMEOUT = Duration.ofSeconds(10);

  private final IndexStore store;
  private final IndexProperties properties;
  private final RetryingPageSource platform;
  private final FillContext context;
  private final IndexErrors errors;
  private final Recheck recheck;

  /** Two threads, so that a long recheck delays no sync. They are never interrupted. */
  private final ScheduledThreadPoolExecutor threads =
      new ScheduledThreadPoolExecutor(2, new CustomizableThreadFactory("index-update-"));

  private volatile boolean running;
  private volatile boolean hasCaughtUp;

  private interface Job {
    void run() throws IOException;
  }

  IndexMaintenance(
      IndexStore store,
      IndexProperties properties,
      RetryingPageSource platform,
      FillContext context,
      IndexErrors errors) {
    this.store = store;
    this.properties = properties;
    this.platform = platform;
    this.context = context;
    this.errors = errors;
    this.recheck =
        new Recheck(store, context, properties.recheckWindow(), properties.recheckInterval());
  }

  @Override
  public void start() {
    running = true;
    log.info(
        "The index in {} holds {} events. Queries are answered while it catches up.",
        store.path(),
        store.data().events());
    Duration interval = properties.syncInterval();
    // Syncs back off, since each attempt at a fill costs many calls.
    Backoff syncPause =
        Backoff.linear(interval, interval.multipliedBy(MAX_INTERVALS_BETWEEN_SYNCS));
    Duration recheckPause = Collections.min(List.of(interval, properties.recheckInterval()));
    threads.execute(() -> repeat(this::sync, syncPause, 0));
    threads.execute(() -> repeat(this::recheck, Backoff.linear(recheckPause, recheckPause), 0));
  }

  private void sync() throws IOException {
    store.update(update -> new CatchUp(update, context).run());

    hasCaughtUp = true;
    errors.reportUpdate();
  }

  private void recheck() throws IOException {
    if (!isFilling()) {
      recheck.runIfDue();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The task deals with its own failures.
  private void repeat(Job job, Backoff pause, int failuresSoFar) {
    int failures = succeeds(job) ? 0 : failuresSoFar + 1;
    long millis = pause.delay(Math.max(0, failures - 1)).toMillis();
    threads.schedule(() -> repeat(job, pause, failures), millis, TimeUnit.MILLISECONDS);
  }

  private boolean succeeds(Job job) {
    try {
      job.run();
      return true;
    } catch (Throwable failure) { // Anything uncaught would silently end the repeats.
      if (running) {
        errors.reportUpdateFailure(failure);
      }
      return false;
    }
  }

  /** How far completeBefore is behind the platform's clock. */
  long lagSeconds() {
    return context.now() - store.data().completeBefore();
  }

  long sweptBefore() {
    return recheck.sweptBefore();
  }

  boolean isFilling() {
    long usualLag =
        2 * context.settleSeconds() + properties.syncInterval().plus(LAG_TOLERANCE).toSeconds();
    return !hasCaughtUp || lagSeconds() > usualLag;
  }

  @Override
  public void stop() {
    running = false;
    platform.stop();
    threads.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
    threads.shutdown();
    try {
      threads.awaitTermination(SHUTDOWN_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException hurried) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public boolean isRunning() {
    return running;
  }
}
