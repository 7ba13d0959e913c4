package dev.auditgateway.context;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * Runs tasks one at a time, in order, on whichever thread submits a task while none is running. So
 * a page is used as soon as it arrives, and pages cannot fill the heap by queueing for a thread
 * pool.
 *
 * <p>Reactor's trampolining worker does the same, but can spin for ever once a queued task has been
 * cancelled.
 */
public final class SerialExecutor implements Executor {

  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicInteger unfinished = new AtomicInteger();

  private SerialExecutor() {}

  /**
   * Returns a scheduler on a new executor. No task may block. A task cannot throw here, since
   * Reactor catches its exceptions.
   */
  public static Scheduler newScheduler() {
    return Schedulers.fromExecutor(new SerialExecutor());
  }

  @Override
  public void execute(Runnable task) {
    tasks.add(task);
    if (unfinished.getAndIncrement() == 0) {
      do {
        tasks.remove().run();
      } while (unfinished.decrementAndGet() > 0);
    }
  }
}
