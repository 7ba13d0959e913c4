package dev.auditgateway.query.count;

import dev.auditgateway.memory.HeapAccount;

/**
 * Charges the heap for the groups of one operation or export. Those may take only part of the share
 * for results, so that no single question can shut out other callers. This class is thread-safe.
 */
public final class GroupBudget {

  /** The account is charged in steps of this size. The first step is free, as a small result is. */
  private static final long STEP_BYTES = 256 * 1024;

  private static final int SMALL_DIVISOR = 32;

  private final HeapAccount heap;
  private final long maxBytes;
  private long usedBytes;
  private long heldBytes;

  public GroupBudget(HeapAccount heap) {
    this(heap, heap.bytesForOneQuestion());
  }

  GroupBudget(HeapAccount heap, long maxBytes) {
    this.heap = heap;
    this.maxBytes = maxBytes;
  }

  boolean isSmall(long bytes) {
    return bytes < maxBytes / SMALL_DIVISOR;
  }

  /** Call this before allocating the bytes. It throws if there is no room for them. */
  synchronized void charge(long bytes) {
    if (usedBytes + bytes > maxBytes) {
      throw new TooManyGroupsException();
    }
    if (usedBytes + bytes > STEP_BYTES + heldBytes) {
      heap.hold(bytes + STEP_BYTES);
      heldBytes += bytes + STEP_BYTES;
    }
    usedBytes += bytes;
  }

  synchronized void release(long bytes) {
    usedBytes -= bytes;
    long released = Math.min(bytes, heldBytes);
    heap.release(released);
    heldBytes -= released;
  }
}
