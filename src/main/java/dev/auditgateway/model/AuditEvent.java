package dev.auditgateway.model;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Something a user did on the platform.
 *
 * @param timestamp to the second
 * @param actorEmail as the response that carried this event described the actor
 * @param details the keys that have no component here, as the platform sent them
 * @param json all of its keys and values as the platform sent them; only if it is to be stored
 */
public record AuditEvent(
    String id,
    String eventType,
    Instant timestamp,
    @Nullable String actorId,
    @Nullable String actorEmail,
    @Nullable String actorTenantId,
    List<String> userIds,
    List<String> datasetIds,
    List<String> projectIds,
    List<String> sourceIds,
    List<String> streamIds,
    List<String> tenantIds,
    Map<String, @Nullable Object> details,
    @Nullable String json) {

  /** The timestamp in Unix seconds, brought within {@link TimeRange#ALL} if it is absurd. */
  public long second() {
    return Math.max(TimeRange.EARLIEST, Math.min(timestamp.getEpochSecond(), TimeRange.LATEST - 1));
  }
}
