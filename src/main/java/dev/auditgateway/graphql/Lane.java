package dev.auditgateway.graphql;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Runs tasks one at a time, in order, on a shared pool, taking its turn there for each.
 *
 * <p>Reactor's trampolining worker is meant for this, but can spin for ever once a queued task has
 * been cancelled.
 */
final class Lane implements Executor {

  private final Executor pool;
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final AtomicInteger unfinished = new AtomicInteger();

  Lane(Executor pool) {
    this.pool = pool;
  }

  @Override
  public void execute(Runnable task) {
    tasks.add(task);
    if (unfinished.getAndIncrement() == 0) {
      pool.execute(this::runNext);
    }
  }

  private void runNext() {
    try {
      tasks.remove().run();
    } finally {
      if (unfinished.decrementAndGet() > 0) {
        pool.execute(this::runNext);
      }
    }
  }
}
