package dev.auditgateway.memory;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.GatewayFullException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;

/** What one piece of work holds of a share of the {@link HeapBudget}. Any thread may use it. */
public final class HeapAccount implements AutoCloseable {

  private final HeapBudget budget;
  private final HeapBudget.Use use;
  private final List<HeapAccount> children = new ArrayList<>(0);
  private final IdentityHashMap<AuditEvent, Integer> retainCounts = new IdentityHashMap<>(0);
  private long heldBytes;
  private boolean closed;

  HeapAccount(HeapBudget budget, HeapBudget.Use use) {
    this.budget = budget;
    this.use = use;
  }

  /** A separate account in the same share, which is closed with this one. */
  public synchronized HeapAccount openChild() {
    HeapAccount other = budget.open(use);
    children.add(other);
    if (closed) {
      other.close();
    }
    return other;
  }

  /** Holds more, unless the share is too full. */
  public boolean tryHold(long bytes) {
    return bytes == 0 || (budget.tryTake(use, bytes) && add(bytes));
  }

  /** Blocks for a while, if the share is too full. */
  public boolean tryHold(long bytes, Duration timeout) throws InterruptedException {
    return budget.tryTake(use, bytes, timeout) && add(bytes);
  }

  /**
   * Holds more.
   *
   * @throws AuditException if the share is too full
   */
  public void hold(long bytes) {
    if (!tryHold(bytes)) {
      throw new GatewayFullException(
          "The gateway is busy with other large queries. Try again shortly, or ask for less at once.");
    }
  }

  /** Charges for a large event, once however often it is retained. Throws as {@link #hold} does. */
  public void retain(AuditEvent event) {
    long bytes = HeapSizes.ofLarge(event);
    if (bytes > 0) {
      synchronized (this) {
        if (!retainCounts.containsKey(event)) {
          hold(bytes);
        }
        retainCounts.merge(event, 1, Integer::sum);
      }
    }
  }

  /** Undoes one {@link #retain}. */
  public synchronized void release(AuditEvent event) {
    Integer count = retainCounts.remove(event);
    if (count != null && count > 1) {
      retainCounts.put(event, count - 1);
    } else if (count != null) {
      release(HeapSizes.ofLarge(event));
    }
  }

  /** Work may run on for a moment after its account is closed, and must not leak then. */
  private synchronized boolean add(long bytes) {
    heldBytes += bytes;
    if (closed) {
      releaseAll();
    }
    return true;
  }

  /** Whether so much more would fit, if nobody else held any of the share. */
  public synchronized boolean fitsInShare(long bytes) {
    return heldBytes + bytes <= budget.shareOf(use);
  }

  public synchronized void release(long bytes) {
    long released = Math.min(bytes, heldBytes);
    if (released > 0) {
      heldBytes -= released;
      budget.release(use, released);
    }
  }

  public synchronized void releaseAll() {
    retainCounts.clear();
    release(Long.MAX_VALUE);
  }

  @Override
  public synchronized void close() {
    closed = true;
    releaseAll();
    children.forEach(HeapAccount::close);
  }
}
