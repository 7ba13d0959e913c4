package dev.auditgateway.context;

import com.github.benmanes.caffeine.cache.Ticker;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * The few threads that turn the platform's responses into results. When they are behind, they
 * finish the operations under way before they start new ones. What waits in the heap is then small
 * requests. Responses and half-built results would be far larger, and would survive into the
 * collector's old generation.
 */
@Component
public class Workers implements Executor, AutoCloseable {

  /**
   * The longest that a new operation gives way to running ones. Without a limit, a long count or a
   * fill could keep it waiting for ever.
   */
  private static final Duration LONGEST_YIELD = Duration.ofMillis(250);

  private final Ticker ticker;
  private final ThreadPoolExecutor pool;

  private record Task(long dueNanos, Runnable work) implements Runnable, Comparable<Task> {
    @Override
    public void run() {
      work.run();
    }

    @Override
    public int compareTo(Task other) {
      return Long.signum(dueNanos - other.dueNanos);
    }
  }

  /** The two spare threads keep one large result from delaying the rest. */
  @Autowired
  Workers(Ticker ticker) {
    this(ticker, Runtime.getRuntime().availableProcessors() + 2);
  }

  Workers(Ticker ticker, int threads) {
    this.ticker = ticker;
    pool =
        new ThreadPoolExecutor(
            threads,
            threads,
            0,
            TimeUnit.SECONDS,
            new PriorityBlockingQueue<>(),
            new CustomizableThreadFactory("answers-"));
  }

  /**
   * Runs work for an operation that is under way, ahead of operations that are waiting to start.
   */
  @Override
  public void execute(Runnable work) {
    pool.execute(new Task(ticker.read(), work));
  }

  /** Completes when a new operation may start: at once, unless work is waiting. */
  public Mono<Void> nextTurn() {
    return Mono.create(
        turn -> {
          if (pool.getQueue().isEmpty()) {
            turn.success();
          } else {
            pool.execute(new Task(ticker.read() + LONGEST_YIELD.toNanos(), turn::success));
          }
        });
  }

  @Override
  public void close() {
    pool.shutdown();
  }
}
