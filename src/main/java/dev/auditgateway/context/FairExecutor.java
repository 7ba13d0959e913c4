package dev.auditgateway.context;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** A fixed number of threads at which callers take turns. It never interrupts a task. */
public final class FairExecutor implements AutoCloseable {

  private final FairQueue<Job> waiting;

  /**
   * The pool's own queue is bounded too, since it holds one call of {@link #runNext} for each
   * waiting job.
   */
  private final ExecutorService threads;

  private record Job(Runnable task, Runnable onRefused) {}

  public FairExecutor(String threadPrefix, int threadCount, int maxWaiting) {
    this.waiting = new FairQueue<>(maxWaiting);
    this.threads =
        Executors.newFixedThreadPool(threadCount, new CustomizableThreadFactory(threadPrefix));
  }

  /**
   * Runs the task in the caller's turn.
   *
   * @param onRefused is run instead if the {@link FairQueue} drops the task, now or later, or if
   *     the executor has been closed
   */
  public void execute(String caller, Runnable task, Runnable onRefused) {
    Job job = new Job(task, onRefused);
    Job refused;
    synchronized (waiting) {
      refused = waiting.add(caller, job);
      try {
        if (refused == null) {
          threads.execute(this::runNext);
        }
      } catch (RejectedExecutionException closed) {
        waiting.remove(caller, job);
        refused = job;
      }
    }
    if (refused != null) {
      refused.onRefused().run();
    }
  }

  private void runNext() {
    Job next;
    synchronized (waiting) {
      next = requireNonNull(waiting.poll());
    }
    next.task().run();
  }

  /** The tasks that are waiting still run. */
  @Override
  public void close() {
    threads.shutdown();
  }
}
