package dev.auditgateway.memory;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.GatewayFullException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;

/** The bytes that one task holds of a share of the {@link HeapBudget}. It is thread-safe. */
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

  /** Charges for more bytes, or returns false if the share is too full. */
  public boolean tryHold(long bytes) {
    return bytes == 0 || (budget.tryTake(use, bytes) && add(bytes));
  }

  /** Charges for more bytes, and blocks for up to the timeout while the share is too full. */
  public boolean tryHold(long bytes, Duration timeout) throws InterruptedException {
    return budget.tryTake(use, bytes, timeout) && add(bytes);
  }

  /** Charges for more bytes, or throws {@link GatewayFullException} if the share is too full. */
  public void hold(long bytes) {
    if (!tryHold(bytes)) {
      throw new GatewayFullException(
          "The gateway is busy with other large queries. Try again shortly, or ask for less at once.");
    }
  }

  /**
   * Charges for an event if it is large. An event that is retained several times is charged once.
   * Throws {@link GatewayFullException} if the share is too full.
   */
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

  /** A task may run briefly after its account is closed, and must not leak bytes then. */
  private synchronized boolean add(long bytes) {
    heldBytes += bytes;
    if (closed) {
      releaseAll();
    }
    return true;
  }

  /** The most that one question should keep: half the share, so that other callers have room. */
  public long bytesForOneQuestion() {
    return budget.shareOf(use) / 2;
  }

  /** Whether this many more bytes would fit if no other account held any of the share. */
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
