package dev.auditgateway.index.maintenance;

import dev.auditgateway.index.EmptyLogException;
import dev.auditgateway.index.IndexErrors;
import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.MaintenanceStatus;
import dev.auditgateway.index.compare.RecheckJob;
import dev.auditgateway.index.compare.ReconciliationJob;
import dev.auditgateway.index.compare.RefillJob;
import dev.auditgateway.index.source.IndexSources;
import dev.auditgateway.index.source.LogIdentity;
import dev.auditgateway.index.store.IndexDamagedException;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.sync.SyncJob;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.upstream.Backoff;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import reactor.core.scheduler.Scheduler;

/**
 * Says when each of the index's jobs runs, and reports how they fare. A failure only causes a
 * delay.
 */
final class IndexMaintenance implements MaintenanceStatus, SmartLifecycle {
  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  /** How often each job but the sync checks whether it is due. */
  private static final Duration POLL_INTERVAL = Duration.ofSeconds(1);

  private static final int MAX_INTERVALS_BETWEEN_ATTEMPTS = 8;

  private final IndexStore store;
  private final IndexErrors errors;
  private final IndexSources sources;
  private final Jobs jobs;
  private final JobScheduler scheduler;
  private final JobScheduler.Job scheduledSync;

  /** Everything that changes the index. */
  record Jobs(
      PurgeJob purge,
      SyncJob sync,
      RecheckJob recheck,
      RefillJob refill,
      ReconciliationJob reconciliation,
      SealJob seal) {}

  IndexMaintenance(
      Jobs jobs,
      JobContext context,
      IndexSources sources,
      LogIdentity identity,
      Duration syncInterval,
      Scheduler timers) {
    this.store = context.store();
    this.errors = context.errors();
    this.sources = sources;
    this.jobs = jobs;
    // The waits grow, because each attempt may cost many calls.
    Backoff backoff =
        Backoff.linear(syncInterval, syncInterval.multipliedBy(MAX_INTERVALS_BETWEEN_ATTEMPTS));
    this.scheduler = new JobScheduler(timers, backoff, this::reportSuccess, this::reportFailure);

    Duration poll = Collections.min(List.of(syncInterval, POLL_INTERVAL));
    BooleanSupplier canCompare = () -> isSynced() && identity.isConfirmed();
    // The purge goes first, because a sync may hold the write lock for hours.
    scheduler.add(jobs.purge()::runIfDue, poll, () -> true);
    this.scheduledSync = scheduler.add(jobs.sync()::run, syncInterval, () -> true);
    scheduler.add(jobs.recheck()::runIfDue, poll, canCompare);
    scheduler.add(this::refillAndReconcile, poll, canCompare);
    if (jobs.seal().isEnabled()) {
      scheduler.add(() -> jobs.seal().runIfDue(isFilling(), () -> !isRunning()), poll, () -> true);
    }
  }

  private void refillAndReconcile() throws IOException {
    jobs.refill().runIfDue();
    jobs.reconciliation().runIfDue();
  }

  @Override
  public void start() {
    logger.info(
        "The index in {} holds {} events. Queries are answered while it catches up.",
        store.path(),
        store.data().events());
    scheduler.start();
  }

  @Override
  public void stop() {
    scheduler.stop(sources::stop);
  }

  @Override
  public boolean isRunning() {
    return scheduler.isRunning();
  }

  @Override
  public boolean isFilling() {
    return jobs.sync().isFilling() || jobs.refill().isDue();
  }

  @Override
  public long overdueFrom() {
    return isSynced() ? TimeRange.LATEST : jobs.sync().readBefore();
  }

  @Override
  public long sweptBefore() {
    return jobs.recheck().sweptBefore();
  }

  private boolean isSynced() {
    return scheduledSync.failuresInARow() == 0
        && !jobs.sync().isFilling()
        && !jobs.sync().isLogEmpty();
  }

  /** Only a sync shows that the platform answers, since another job may have had nothing to do. */
  private void reportSuccess(JobScheduler.Job job) {
    if (job == scheduledSync) {
      errors.reportUpToDateIf(
          () ->
              !isFilling()
                  && store.data().checks().unreadable().isEmpty()
                  && scheduler.isHealthy());
    }
  }

  private void reportFailure(JobScheduler.Job job, Throwable failure) {
    errors.reportUpdateFailure(job.failuresInARow() == 1 ? damageOr(failure) : failure);
  }

  /** A damaged file can make a job fail in any way, so this verifies the files first. */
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
}
