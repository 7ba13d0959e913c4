package dev.auditgateway.memory;

import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.stereotype.Component;

/**
 * Sets shares of the heap aside for large things, each of which is allowed but not all at once.
 * Each use has its own share, so that a flood of one kind cannot shut out another.
 */
@Component
public class HeapBudget {
  /** What the heap is needed for. */
  public enum Use {
    /** HTTP bodies and WebSocket messages. */
    REQUESTS(4),
    /** Results under construction. */
    RESULTS(3);

    private final int heapDivisor;

    Use(int heapDivisor) {
      this.heapDivisor = heapDivisor;
    }
  }

  private final long heapBytes = Runtime.getRuntime().maxMemory();
  private final Map<Use, Long> reservedBytes = new EnumMap<>(Use.class);

  /**
   * Reserves room, or gives nothing if the share is too full. An empty share admits any size, so
   * whatever is within its own limits can succeed in the end.
   */
  public Optional<Reservation> tryReserve(Use use, long bytes) {
    return bytes == 0 || tryAdd(use, bytes)
        ? Optional.of(new Reservation(use, bytes))
        : Optional.empty();
  }

  private synchronized boolean tryAdd(Use use, long bytes) {
    long reserved = reservedBytes.getOrDefault(use, 0L);
    if (reserved > 0 && reserved + bytes > heapBytes / use.heapDivisor) {
      return false;
    }
    reservedBytes.put(use, reserved + bytes);
    return true;
  }

  private synchronized void subtract(Use use, long bytes) {
    reservedBytes.merge(use, -bytes, Long::sum);
  }

  /** Room that its holder must release. */
  public final class Reservation {
    private final Use use;
    private final AtomicLong bytes;

    private Reservation(Use use, long bytes) {
      this.use = use;
      this.bytes = new AtomicLong(bytes);
    }

    /** Gives the room back. Any call after the first does nothing. */
    public void release() {
      long held = bytes.getAndSet(0);
      if (held > 0) {
        subtract(use, held);
      }
    }
  }
}
