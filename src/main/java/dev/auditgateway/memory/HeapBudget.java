package dev.auditgateway.memory;

import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.springframework.stereotype.Component;

/**
 * Limits the heap that large objects take. Any one of them would fit, but many at once would not.
 * Each use has its own share, so that a flood of one kind cannot starve another.
 */
@Component
public class HeapBudget {
  public enum Use {
    /** HTTP bodies and WebSocket messages. */
    REQUESTS(4),
    /** Upstream responses that have yet to be parsed. */
    RESPONSES(8),
    /** Results, and what is kept in order to build them. */
    RESULTS(3),
    /** The newest events, kept for subscribers. */
    LIVE_EVENTS(16);

    private final int heapDivisor;

    Use(int heapDivisor) {
      this.heapDivisor = heapDivisor;
    }
  }

  private final long heapBytes = Runtime.getRuntime().maxMemory();
  private final Map<Use, Long> heldBytes = new EnumMap<>(Use.class);

  /** Opens an empty account, which the caller must close. */
  public HeapAccount open(Use use) {
    return new HeapAccount(this, use);
  }

  long shareOf(Use use) {
    return heapBytes / use.heapDivisor;
  }

  /**
   * An empty share admits any size, so that a request within the configured limits can always
   * succeed in the end.
   */
  synchronized boolean tryTake(Use use, long bytes) {
    long held = heldBytes.getOrDefault(use, 0L);
    if (held > 0 && held + bytes > shareOf(use)) {
      return false;
    }
    heldBytes.put(use, held + bytes);
    return true;
  }

  synchronized boolean tryTake(Use use, long bytes, Duration timeout) throws InterruptedException {
    long deadline = System.nanoTime() + timeout.toNanos();
    while (!tryTake(use, bytes)) {
      long left = deadline - System.nanoTime();
      if (left <= 0) {
        return false;
      }
      TimeUnit.NANOSECONDS.timedWait(this, left);
    }
    return true;
  }

  synchronized void release(Use use, long bytes) {
    heldBytes.merge(use, -bytes, Long::sum);
    notifyAll();
  }
}
