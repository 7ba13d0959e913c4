package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.Finding;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An attribute of events by which they can be filtered or grouped. */
public enum EventAttribute {
  EVENT_TYPE(null),
  CATEGORY(null),
  ACTION(null),
  FAILED(null),
  ACTOR(EntityKind.USER),
  ACTOR_EMAIL(null),
  USER(EntityKind.USER),
  DATASET(EntityKind.DATASET),
  PROJECT(EntityKind.PROJECT),
  SOURCE(EntityKind.SOURCE),
  STREAM(EntityKind.STREAM),
  TENANT(EntityKind.TENANT),

  /** The projects that the event names, and those of the datasets, sources and streams it names. */
  OWNING_PROJECT(EntityKind.PROJECT),

  /** The name of each {@link EventDimension} for which the event has a value. */
  DIMENSION(null),

  /** The name of each {@link Finding} about the event. */
  FINDING(null);

  private final @Nullable EntityKind kind;

  EventAttribute(@Nullable EntityKind kind) {
    this.kind = kind;
  }

  /** The kind of entity that the values identify, or null if they are not ids. */
  public @Nullable EntityKind kind() {
    return kind;
  }

  /** The event's values for this attribute, by the rows that came with the event. */
  List<String> of(AuditEvent event, EntityDirectory rows) {
    return this == OWNING_PROJECT
        ? event.named().stream().map(rows::projectOf).filter(Objects::nonNull).toList()
        : of(event);
  }

  /** The event's values for this attribute. A value may occur more than once. */
  public List<String> of(AuditEvent event) {
    return switch (this) {
      case EVENT_TYPE, CATEGORY, ACTION, FAILED -> List.of(ofType(event.eventType()));
      case ACTOR -> event.actorId() == null ? List.of() : List.of(event.actorId());
      case ACTOR_EMAIL -> event.actorEmails().stream().map(this::normalize).toList();
      case USER -> event.userIds();
      case DATASET -> event.datasetIds();
      case PROJECT -> event.projectIds();
      case SOURCE -> event.sourceIds();
      case STREAM -> event.streamIds();
      case TENANT -> event.tenantIds();
      case DIMENSION ->
          Stream.of(EventDimension.values())
              .filter(dimension -> !dimension.attribute().of(event).isEmpty())
              .map(EventDimension::name)
              .toList();
      case FINDING -> event.findings().stream().map(Finding::name).toList();
      case OWNING_PROJECT -> throw new IllegalStateException(this + " needs the side tables");
    };
  }

  /** Whether the event's type alone decides the value. */
  public boolean followsFromType() {
    return this == EVENT_TYPE || this == CATEGORY || this == ACTION || this == FAILED;
  }

  /** The value for every event of this type. The attribute must {@link #followsFromType}. */
  public String ofType(String eventType) {
    return switch (this) {
      case EVENT_TYPE -> eventType;
      case CATEGORY -> EventCatalogue.describe(eventType).category().name();
      case ACTION -> EventCatalogue.describe(eventType).action().name();
      case FAILED -> Boolean.toString(EventCatalogue.describe(eventType).failed());
      default -> throw new IllegalStateException(this + " does not follow from the type");
    };
  }

  /** The spelling in which values are compared. */
  public String normalize(String value) {
    return this == ACTOR_EMAIL ? value.toLowerCase(Locale.ROOT) : value;
  }
}
