package dev.auditgateway.graphql.limits;

import dev.auditgateway.model.AuditException;
import java.util.function.Consumer;

/** Holds a result to its limits as it grows, where the query alone could not show its size. */
public final class ResultSizeLimiter {

  private final QueryLimits limits;
  private final Consumer<AuditException> onExcess;
  private int events;
  private int values;
  private int connections;

  public ResultSizeLimiter(QueryLimits limits, Consumer<AuditException> onExcess) {
    this.limits = limits;
    this.onExcess = onExcess;
  }

  public void addEvents(int count) {
    events += count;
    check();
  }

  public void addValues(int count) {
    values += count;
    check();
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
    } catch (AuditException excess) {
      onExcess.accept(excess);
    }
  }
}
