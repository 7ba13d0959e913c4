package dev.auditgateway.memory;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.GatewayFullException;
import java.util.IdentityHashMap;

/**
 * Charges an account for the large events that one operation keeps: once each, however many of its
 * fields keep the same one. It is for one thread at a time.
 */
public final class RetainedEvents {
  private final HeapAccount account;
  private final IdentityHashMap<AuditEvent, Integer> keepers = new IdentityHashMap<>();

  public RetainedEvents(HeapAccount account) {
    this.account = account;
  }

  /** Throws {@link GatewayFullException} if there is no room. */
  public void keep(AuditEvent event) {
    long bytes = HeapSizes.ifLarge(event);
    if (bytes > 0) {
      if (!keepers.containsKey(event)) {
        account.hold(bytes);
      }
      keepers.merge(event, 1, Integer::sum);
    }
  }

  public void drop(AuditEvent event) {
    if (keepers.containsKey(event)
        && keepers.computeIfPresent(event, (kept, count) -> count == 1 ? null : count - 1)
            == null) {
      account.release(HeapSizes.ifLarge(event));
    }
  }
}
