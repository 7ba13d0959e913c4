package dev.auditgateway.index;

import dev.auditgateway.index.store.IndexDamagedException;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.upstream.Backoff;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * Syncs, rechecks, reconciles and cleans up the index for as long as the gateway runs. A failure
 * only causes a delay.
 */
final class IndexMaintenance implements SmartLifecycle {
  private static final Logger log = LoggerFactory.getLogger("audit.index");

  /** How often a recheck or a reconciliation looks whether it is due. */
  private static final Duration POLL_INTERVAL = Duration.ofSeconds(1);

  private static final int MAX_INTERVALS_BETWEEN_ATTEMPTS = 8;
  private static final Duration SHUTDOWN_TIMEOUT = Duration.ofSeconds(10);

  private final IndexStore store;
  private final IndexSources sources;
  private final IndexErrors errors;
  private final Sync sync;
  private final Recheck recheck;
  private final Reconciliation reconciliation;
  private final Refill refill;
  private final Backoff backoff;
  private final Job cleanUpJob;
  private final Job syncJob;
  private final List<Job> jobs;

  /** One for each job, so that none delays another. They are never interrupted. */
  private final ScheduledThreadPoolExecutor threads;

  private volatile boolean running;

  private interface Task {
    void run() throws IOException;
  }

  IndexMaintenance(
      IndexStore store,
      IndexProperties properties,
      IndexSources sources,
      LogIdentity identity,
      IndexErrors errors,
      Retention retention,
      CleanUp cleanUp,
      Clock clock) {
    this.store = store;
    this.sources = sources;
    this.errors = errors;
    Function<PageSource, MaintenanceContext> reading =
        source ->
            new MaintenanceContext(
                identity.guard(source), store.path(), retention, retention.clock(), clock);
    this.sync = new Sync(store, reading.apply(sources.forSyncing()), properties, identity);
    MaintenanceContext unpaced = reading.apply(sources.forComparing(Double.MAX_VALUE));
    this.recheck = new Recheck(store, unpaced, errors, properties);
    this.refill = new Refill(store, unpaced, errors);
    this.reconciliation =
        new Reconciliation(
            store,
            reading.apply(sources.forComparing(properties.reconcileRate())),
            errors,
            properties);
    Duration interval = properties.syncInterval();
    // Each attempt may cost many calls.
    this.backoff = Backoff.linear(interval, interval.multipliedBy(MAX_INTERVALS_BETWEEN_ATTEMPTS));
    Duration poll = Collections.min(List.of(interval, POLL_INTERVAL));
    this.cleanUpJob = new Job(cleanUp::runIfDue, poll, () -> true);
    this.syncJob = new Job(sync::run, interval, () -> true);
    BooleanSupplier canCompare = () -> isSynced() && identity.isConfirmed();
    this.jobs =
        List.of(
            cleanUpJob,
            syncJob,
            new Job(recheck::runIfDue, poll, canCompare),
            new Job(this::refillAndReconcile, poll, canCompare));
    this.threads =
        new ScheduledThreadPoolExecutor(
            jobs.size(), new CustomizableThreadFactory("index-update-"));
  }

  @Override
  public void start() {
    running = true;
    log.info(
        "The index in {} holds {} events. Queries are answered while it catches up.",
        store.path(),
        store.data().events());
    threads.execute(
        () -> {
          cleanUpJob.run(); // First, since a sync may hold the write lock for hours.
          jobs.stream().filter(job -> job != cleanUpJob).forEach(threads::execute);
        });
  }

  private void refillAndReconcile() throws IOException {
    refill.runIfDue();
    reconciliation.runIfDue();
  }

  private boolean isSynced() {
    return syncJob.isHealthy() && !sync.isFilling() && !sync.isLogEmpty();
  }

  /** The second from which the index is overdue with the log, or {@link TimeRange#LATEST}. */
  long overdueFrom() {
    return isSynced() ? TimeRange.LATEST : sync.readBefore();
  }

  private boolean isUpToDate() {
    return !isFilling()
        && store.data().checks().unreadable().isEmpty()
        && jobs.stream().allMatch(Job::isHealthy);
  }

  /**
   * A damaged file can make a job fail in any way, so the files are checked before it is reported.
   */
  private Throwable damageOr(Throwable failure) {
    if (failure instanceof AuditException || failure instanceof EmptyLogException) {
      return failure;
    }
    try {
      store.verify();
    } catch (IndexDamagedException damage) {
      return damage;
    } catch (IOException | RuntimeException unreadable) {
      failure.addSuppressed(unreadable);
    }
    return failure;
  }

  /** A task that is repeated for as long as the gateway runs, whenever it is ready. */
  private final class Job implements Runnable {
    private final Task task;
    private final Duration pause;
    private final BooleanSupplier isReady;
    private volatile int failuresInARow;

    Job(Task task, Duration pause, BooleanSupplier isReady) {
      this.task = task;
      this.pause = pause;
      this.isReady = isReady;
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The job deals with its own failures.
    public void run() {
      if (isReady.getAsBoolean()) {
        attempt();
      }
      Duration wait = isHealthy() ? pause : backoff.delay(failuresInARow - 1);
      threads.schedule(this, wait.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void attempt() {
      int failuresBefore = failuresInARow;
      try {
        task.run();
        failuresInARow = 0;
      } catch (Throwable failure) { // Anything uncaught would silently end the repeats.
        failuresInARow = failuresBefore + 1;
        if (running) {
          errors.reportUpdateFailure(failuresBefore == 0 ? damageOr(failure) : failure);
        }
      }
      // Only a sync shows that the platform answers: the others may have had nothing to do.
      if (this == syncJob) {
        errors.reportUpToDateIf(IndexMaintenance.this::isUpToDate);
      }
    }

    boolean isHealthy() {
      return failuresInARow == 0;
    }
  }

  long reconciliationAgeSeconds() {
    return reconciliation.ageSeconds();
  }

  long lagSeconds() {
    return sync.lagSeconds();
  }

  long sweptBefore() {
    return recheck.sweptBefore();
  }

  boolean isFilling() {
    return sync.isFilling() || refill.isDue();
  }

  @Override
  public void stop() {
    running = false;
    sources.stop();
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
