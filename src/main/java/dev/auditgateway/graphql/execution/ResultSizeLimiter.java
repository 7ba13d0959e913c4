package dev.auditgateway.graphql.execution;

import dev.auditgateway.model.AuditException;

/**
 * Holds a result to its limits, and to the room that there is for it, as it grows. Lists can make
 * it far larger than the query alone could show.
 */
public final class ResultSizeLimiter {
  /** An ordinary page always gets in. How many of those are under way is bounded upstream. */
  public static final long SMALL_RESULT_BYTES = 512 * 1024;

  // Of a map in the result, and of each of its entries.
  private static final long OBJECT_BYTES = 100;
  private static final long VALUE_BYTES = 48;

  private final QueryLimits limits;
  private final Operation operation;
  private int events;
  private int values;
  private int connections;
  private long bytes;
  private long reservedBytes = SMALL_RESULT_BYTES;

  ResultSizeLimiter(Operation operation) {
    this.limits = operation.limits();
    this.operation = operation;
  }

  /** Takes note of room that has been reserved elsewhere, so that it is not charged twice. */
  void addReserved(long moreBytes) {
    reservedBytes += moreBytes;
  }

  void addEvents(int count) {
    events += count;
    check();
  }

  /** One object, with so many fields. */
  void addValues(int count) {
    values += count;
    bytes += OBJECT_BYTES + count * VALUE_BYTES;
    check();
  }

  /** Values that the result has already in another place, and so take no more room. */
  void addSharedValues(int count) {
    values += count;
    check();
  }

  public int values() {
    return values;
  }

  public void addConnection() {
    connections++;
    check();
  }

  private void check() {
    try {
      limits.checkEvents(events);
      limits.checkValues(values);
      QueryLimits.check(
          connections, limits.connections(), "`auditEvents` connections", "connections");
      if (bytes > reservedBytes) {
        operation.heap().hold(SMALL_RESULT_BYTES);
        reservedBytes += SMALL_RESULT_BYTES;
      }
    } catch (AuditException excess) {
      operation.abort(excess);
    }
  }
}
