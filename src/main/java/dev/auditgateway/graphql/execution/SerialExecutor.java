package dev.auditgateway.graphql.execution;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * Runs tasks one at a time, in order. The thread that finds it idle runs them, so a page is used as
 * soon as it arrives: pages queueing for a pool would fill the heap under load.
 *
 * <p>Reactor's trampolining worker is meant for this, but can spin for ever once a queued task has
 * been cancelled.
 */
final class SerialExecutor implements Executor {

  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicInteger unfinished = new AtomicInteger();

  private SerialExecutor() {}

  /** Reactor wraps each task so that it cannot throw. No task may block. */
  static Scheduler create() {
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
