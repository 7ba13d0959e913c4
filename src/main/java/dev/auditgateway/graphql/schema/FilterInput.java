package dev.auditgateway.graphql.schema;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.query.EventAttribute;
import dev.auditgateway.trail.query.EventFilter;
import java.time.OffsetDateTime;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The {@code AuditEventFilter} input. */
record FilterInput(
    @Nullable Bounds timestamp,
    @Nullable List<String> eventTypes,
    @Nullable List<String> excludeEventTypes,
    @Nullable List<String> actorIds,
    @Nullable List<String> actorEmails,
    @Nullable List<String> userIds,
    @Nullable List<String> datasetIds,
    @Nullable List<String> projectIds,
    @Nullable List<String> sourceIds,
    @Nullable List<String> streamIds,
    @Nullable List<String> tenantIds) {

  static EventFilter toFilter(@Nullable FilterInput input) {
    if (input == null) {
      return EventFilter.within(TimeRange.ALL);
    }
    return EventFilter.within(input.timestamp == null ? TimeRange.ALL : input.timestamp.toRange())
        .where(EventAttribute.EVENT_TYPE, input.eventTypes)
        .without(EventAttribute.EVENT_TYPE, input.excludeEventTypes)
        .where(EventAttribute.ACTOR, input.actorIds)
        .where(EventAttribute.ACTOR_EMAIL, input.actorEmails)
        .where(EventAttribute.USER, input.userIds)
        .where(EventAttribute.DATASET, input.datasetIds)
        .where(EventAttribute.PROJECT, input.projectIds)
        .where(EventAttribute.SOURCE, input.sourceIds)
        .where(EventAttribute.STREAM, input.streamIds)
        .where(EventAttribute.TENANT, input.tenantIds);
  }

  boolean hasMinimum() {
    return timestamp != null && timestamp.minimum() != null;
  }

  record Bounds(@Nullable OffsetDateTime minimum, @Nullable OffsetDateTime maximum) {

    TimeRange toRange() {
      if (minimum != null && maximum != null && minimum.isAfter(maximum)) {
        throw AuditException.badInput("`filter.timestamp.minimum` is later than its `maximum`.");
      }
      return TimeRange.between(
          minimum == null ? null : minimum.toInstant(),
          maximum == null ? null : maximum.toInstant());
    }
  }
}
