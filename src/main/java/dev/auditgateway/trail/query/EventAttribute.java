package dev.auditgateway.trail.query;

import dev.auditgateway.model.AuditEvent;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What events can be filtered and grouped by. */
public enum EventAttribute {
  EVENT_TYPE,
  ACTOR,
  ACTOR_EMAIL,
  USER,
  DATASET,
  PROJECT,
  SOURCE,
  STREAM,
  TENANT;

  List<String> of(AuditEvent event) {
    return switch (this) {
      case EVENT_TYPE -> List.of(event.eventType());
      case ACTOR -> listOf(event.actorId());
      case ACTOR_EMAIL -> listOf(event.actorEmail());
      case USER -> event.userIds();
      case DATASET -> event.datasetIds();
      case PROJECT -> event.projectIds();
      case SOURCE -> event.sourceIds();
      case STREAM -> event.streamIds();
      case TENANT -> event.tenantIds();
    };
  }

  String normalize(String value) {
    return this == ACTOR_EMAIL ? value.toLowerCase(Locale.ROOT) : value;
  }

  private List<String> listOf(@Nullable String value) {
    return value == null ? List.of() : List.of(normalize(value));
  }
}
