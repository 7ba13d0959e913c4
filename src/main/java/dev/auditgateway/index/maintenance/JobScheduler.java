package dev.auditgateway.index.maintenance;

import dev.auditgateway.upstream.Backoff;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;

/**
 * Repeats some jobs until it is stopped, and backs off while a job fails. Each job has a thread of
 * its own, so that no job delays another. The threads are never interrupted, because an interrupt
 * can close Lucene's files.
 */
final class JobScheduler {
  private static final Duration SHUTDOWN_TIMEOUT = Duration.ofSeconds(10);

  private final Scheduler timers;
  private final Backoff backoff;
  private final BiConsumer<Job, Throwable> onFailure;
  private final Consumer<Job> onSuccess;
  private final List<Job> jobs = new ArrayList<>();
  private final ExecutorService threads =
      Executors.newCachedThreadPool(new CustomizableThreadFactory("index-update-"));
  private final Sinks.Empty<Void> stopped = Sinks.empty();
  private volatile boolean isRunning;

  /** One run of a job. */
  interface Task {
    void run() throws IOException;
  }

  /** The listeners are called on the job's thread, after the job has counted the outcome. */
  JobScheduler(
      Scheduler timers,
      Backoff backoff,
      Consumer<Job> onSuccess,
      BiConsumer<Job, Throwable> onFailure) {
    this.timers = timers;
    this.backoff = backoff;
    this.onSuccess = onSuccess;
    this.onFailure = onFailure;
  }

  /** Adds a job, which skips its turn whenever it is not ready. Call this before the start. */
  Job add(Task task, Duration pause, BooleanSupplier isReady) {
    Job job = new Job(task, pause, isReady);
    jobs.add(job);
    return job;
  }

  /** Runs the job that was added first, and starts the others when that first run has ended. */
  void start() {
    isRunning = true;
    threads.execute(
        () -> {
          jobs.get(0).run();
          jobs.stream().skip(1).forEach(job -> job.runAfter(Duration.ZERO));
        });
  }

  boolean isRunning() {
    return isRunning;
  }

  boolean isHealthy() {
    return jobs.stream().allMatch(job -> job.failuresInARow() == 0);
  }

  /** Starts no more runs, cancels those under way with the action, and waits for them to end. */
  void stop(Runnable cancelRuns) {
    isRunning = false;
    stopped.tryEmitEmpty();
    cancelRuns.run();
    threads.shutdown();
    try {
      threads.awaitTermination(SHUTDOWN_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException hurried) {
      Thread.currentThread().interrupt();
    }
  }

  /** A task, and how it has fared lately. */
  final class Job {
    private final Task task;
    private final Duration pause;
    private final BooleanSupplier isReady;
    private volatile int failuresInARow;

    private Job(Task task, Duration pause, BooleanSupplier isReady) {
      this.task = task;
      this.pause = pause;
      this.isReady = isReady;
    }

    int failuresInARow() {
      return failuresInARow;
    }

    private void run() {
      if (isRunning && isReady.getAsBoolean()) {
        attempt();
      }
      runAfter(failuresInARow == 0 ? pause : backoff.delay(failuresInARow - 1));
    }

    private void runAfter(Duration wait) {
      Mono.delay(wait, timers)
          .takeUntilOther(stopped.asMono())
          .doOnNext(due -> threads.execute(this::run))
          .onErrorComplete(RejectedExecutionException.class) // The scheduler has just stopped.
          .subscribe();
    }

    private void attempt() {
      int failuresBefore = failuresInARow;
      try {
        task.run();
        failuresInARow = 0;
        onSuccess.accept(this);
      } catch (Throwable failure) { // Anything uncaught would silently end the repeats.
        failuresInARow = failuresBefore + 1;
        if (isRunning) {
          onFailure.accept(this, failure);
        }
      }
    }
  }
}
