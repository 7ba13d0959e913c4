package dev.auditgateway.graphql;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.Attribute;
import dev.auditgateway.trail.EventFilter;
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
        .where(Attribute.EVENT_TYPE, input.eventTypes)
        .without(Attribute.EVENT_TYPE, input.excludeEventTypes)
        .where(Attribute.ACTOR, input.actorIds)
        .where(Attribute.ACTOR_EMAIL, input.actorEmails)
        .where(Attribute.USER, input.userIds)
        .where(Attribute.DATASET, input.datasetIds)
        .where(Attribute.PROJECT, input.projectIds)
        .where(Attribute.SOURCE, input.sourceIds)
        .where(Attribute.STREAM, input.streamIds)
        .where(Attribute.TENANT, input.tenantIds);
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
