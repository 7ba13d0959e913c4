package dev.auditgateway.graphql.execution;

import dev.auditgateway.model.AuditException;

/**
 * Enforces the limits on a result as it grows, and charges the heap for it. Lists can make a result
 * far larger than {@link CostEstimator} could tell from the query.
 */
public final class ResultSizeLimiter {
  /**
   * A result up to this size is not charged to the heap budget. The limit on upstream calls already
   * bounds how many such results there can be.
   */
  public static final long SMALL_RESULT_BYTES = 512 * 1024;

  // The size of a map in the result, and of each of its entries.
  private static final long OBJECT_BYTES = 100;
  private static final long VALUE_BYTES = 48;

  /** A field's part of a federated trace, with its path and its encoded form. */
  private static final long TRACE_NODE_BYTES = 700;

  /** A field that waits for its statistics, with its futures and its key in the DataLoader. */
  private static final long STATISTICS_BYTES = 2000;

  private final QueryLimits limits;
  private final Operation operation;
  private int events;
  private int values;
  private int connections;
  private int statistics;
  private long bytes;
  private long reservedBytes = SMALL_RESULT_BYTES;

  ResultSizeLimiter(Operation operation) {
    this.limits = operation.limits();
    this.operation = operation;
  }

  /** Records heap that was reserved elsewhere, so that it is not charged twice. */
  void addReserved(long moreBytes) {
    reservedBytes += moreBytes;
  }

  void addEvents(int count) {
    events += count;
    check();
  }

  /** Counts one object with that many fields. */
  void addValues(int count) {
    values += count;
    bytes += OBJECT_BYTES + count * VALUE_BYTES;
    check();
  }

  void addTraceNodes(int count) {
    bytes += count * TRACE_NODE_BYTES;
    check();
  }

  /** Counts values that are shared with another part of the result, and so take no more heap. */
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

  public void addStatistics() {
    statistics++;
    bytes += STATISTICS_BYTES;
    check();
  }

  private void check() {
    try {
      limits.checkEvents(events);
      limits.checkValues(values);
      QueryLimits.check(
          connections, limits.connections(), "`auditEvents` connections", "connections");
      QueryLimits.check(statistics, limits.statistics(), "`auditEventStats`", "statistics");
      if (bytes > reservedBytes) {
        operation.heap().hold(SMALL_RESULT_BYTES);
        reservedBytes += SMALL_RESULT_BYTES;
      }
    } catch (AuditException excess) {
      operation.abort(excess);
    }
  }
}
