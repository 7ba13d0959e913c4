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
 * @param actor from the side tables of the response that carried this event
 * @param recordedActorTenantId as the event itself has it; see {@link #actorTenantId}
 * @param details the keys that have no component here, as the platform sent them
 * @param findings set only for events that were read from the index
 * @param json the whole event as the platform sent it; set only for events that are to be stored
 * @param isPlaceholder see {@link #toPlaceholder}
 */
public record AuditEvent(
    String id,
    String eventType,
    Instant timestamp,
    @Nullable String actorId,
    Entity.@Nullable User actor,
    @Nullable String recordedActorTenantId,
    List<String> userIds,
    List<String> datasetIds,
    List<String> projectIds,
    List<String> sourceIds,
    List<String> streamIds,
    List<String> tenantIds,
    Map<String, @Nullable Object> details,
    List<Finding> findings,
    @Nullable String json,
    boolean isPlaceholder) {

  /** The timestamp in Unix seconds, clamped to {@link TimeRange#ALL}. */
  public long second() {
    return Math.max(TimeRange.EARLIEST, Math.min(timestamp.getEpochSecond(), TimeRange.LATEST - 1));
  }

  /** The actor's present email and former emails, as far as the actor's row gives them. */
  public List<String> actorEmails() {
    return actor == null ? List.of() : actor.emails();
  }

  /**
   * Falls back on the tenant in the actor's row, since the vendor's own example omits {@code
   * actor_tenant_id}.
   */
  public @Nullable String actorTenantId() {
    return recordedActorTenantId == null && actor != null
        ? actor.tenantId()
        : recordedActorTenantId;
  }

  public AuditEvent withActor(Entity.User row) {
    return with(row, findings);
  }

  public AuditEvent withFindings(List<Finding> found) {
    return found.equals(findings) ? this : with(actor, found);
  }

  private AuditEvent with(Entity.@Nullable User row, List<Finding> found) {
    return new AuditEvent(
        id,
        eventType,
        timestamp,
        actorId,
        row,
        recordedActorTenantId,
        userIds,
        datasetIds,
        projectIds,
        sourceIds,
        streamIds,
        tenantIds,
        details,
        found,
        json,
        isPlaceholder);
  }

  /**
   * Returns a copy with only the id and the time. Walks and cursors use it to keep their place when
   * the event is hidden. No filter matches a placeholder.
   */
  public AuditEvent toPlaceholder() {
    List<String> none = List.of();
    return new AuditEvent(
        id, "", timestamp, null, null, null, none, none, none, none, none, none, Map.of(),
        List.of(), null, true);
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
    String tenantId = actorTenantId();
    add(references, EntityKind.TENANT, tenantId == null ? List.of() : List.of(tenantId));
    return references;
  }

  private static void add(List<Reference> references, EntityKind kind, List<String> ids) {
    for (String id : ids) {
      references.add(new Reference(kind, id));
    }
  }
}
