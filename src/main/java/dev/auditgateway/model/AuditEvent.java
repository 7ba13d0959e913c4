package dev.auditgateway.model;

import dev.auditgateway.model.Entity.Reference;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Something a user did on the platform.
 *
 * @param timestamp to the second
 * @param actorEmail from the side tables of the response that carried this event
 * @param details the keys that have no component here, as the platform sent them
 * @param json the whole event as the platform sent it; set only for events that are to be stored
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

  /** The timestamp in Unix seconds, clamped to {@link TimeRange#ALL}. */
  public long second() {
    return Math.max(TimeRange.EARLIEST, Math.min(timestamp.getEpochSecond(), TimeRange.LATEST - 1));
  }

  public AuditEvent withActorEmail(@Nullable String email) {
    return new AuditEvent(
        id,
        eventType,
        timestamp,
        actorId,
        email,
        actorTenantId,
        userIds,
        datasetIds,
        projectIds,
        sourceIds,
        streamIds,
        tenantIds,
        details,
        json);
  }

  /** The actor, and every entity in the lists of ids. There may be duplicates. */
  public List<Reference> named() {
    List<Reference> named = new ArrayList<>();
    add(named, EntityKind.USER, actorId == null ? List.of() : List.of(actorId));
    add(named, EntityKind.USER, userIds);
    add(named, EntityKind.DATASET, datasetIds);
    add(named, EntityKind.PROJECT, projectIds);
    add(named, EntityKind.SOURCE, sourceIds);
    add(named, EntityKind.STREAM, streamIds);
    add(named, EntityKind.TENANT, tenantIds);
    return named;
  }

  /** The entities needed to show the event: those that it names, and its actor's tenant. */
  public List<Reference> references() {
    List<Reference> references = named();
    add(references, EntityKind.TENANT, actorTenantId == null ? List.of() : List.of(actorTenantId));
    return references;
  }

  private static void add(List<Reference> references, EntityKind kind, List<String> ids) {
    for (String id : ids) {
      references.add(new Reference(kind, id));
    }
  }
}
