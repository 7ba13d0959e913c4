package dev.auditgateway.query;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.EventType;
import dev.auditgateway.model.TimeRange;
import java.time.OffsetDateTime;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A filter as a caller writes it, in GraphQL or in an export's parameters. */
public record FilterInput(
    @Nullable Bounds timestamp,
    @Nullable String search,
    @Nullable List<String> eventTypes,
    @Nullable List<String> excludeEventTypes,
    @Nullable List<EventType.Category> categories,
    @Nullable List<EventType.Action> actions,
    @Nullable Boolean failed,
    @Nullable List<String> actorIds,
    @Nullable List<String> excludeActorIds,
    @Nullable List<String> actorEmails,
    @Nullable List<String> userIds,
    @Nullable List<String> datasetIds,
    @Nullable List<String> projectIds,
    @Nullable List<String> sourceIds,
    @Nullable List<String> streamIds,
    @Nullable List<String> tenantIds,
    @Nullable Boolean indexedOnly) {

  public static EventFilter toFilter(@Nullable FilterInput input) {
    if (input == null) {
      return EventFilter.within(TimeRange.ALL);
    }
    return EventFilter.within(input.timestamp == null ? TimeRange.ALL : input.timestamp.toRange())
        .where(EventAttribute.EVENT_TYPE, input.eventTypes)
        .without(EventAttribute.EVENT_TYPE, input.excludeEventTypes)
        .where(EventAttribute.CATEGORY, namesOf(input.categories))
        .where(EventAttribute.ACTION, namesOf(input.actions))
        .where(
            EventAttribute.FAILED, input.failed == null ? null : List.of(input.failed.toString()))
        .where(EventAttribute.ACTOR, input.actorIds)
        .without(EventAttribute.ACTOR, input.excludeActorIds)
        .where(EventAttribute.ACTOR_EMAIL, input.actorEmails)
        .where(EventAttribute.USER, input.userIds)
        .where(EventAttribute.DATASET, input.datasetIds)
        .where(EventAttribute.PROJECT, input.projectIds)
        .where(EventAttribute.SOURCE, input.sourceIds)
        .where(EventAttribute.STREAM, input.streamIds)
        .where(EventAttribute.TENANT, input.tenantIds)
        .matching(TextSearch.parse(input.search))
        .withIndexedOnly(Boolean.TRUE.equals(input.indexedOnly));
  }

  private static @Nullable List<String> namesOf(@Nullable List<? extends Enum<?>> constants) {
    return constants == null ? null : constants.stream().map(Enum::name).toList();
  }

  public boolean hasMinimum() {
    return timestamp != null && timestamp.minimum() != null;
  }

  public record Bounds(@Nullable OffsetDateTime minimum, @Nullable OffsetDateTime maximum) {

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
