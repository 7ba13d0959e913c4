package dev.auditgateway.query;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The schema's {@code AuditDestination}. Callers see it, so it has no address and no secret. */
public record DestinationStatus(
    String name,
    String type,
    @Nullable Instant behindSince,
    @Nullable Instant lastDeliveredAt,
    @Nullable String problem) {

  /** Lets the schema ask for the statuses, although the destinations lie in a higher layer. */
  public interface Source {
    /** Every destination's status, in the order of their names. Any thread may call this. */
    List<DestinationStatus> statuses();
  }
}
