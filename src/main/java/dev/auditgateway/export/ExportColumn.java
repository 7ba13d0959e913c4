package dev.auditgateway.export;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.text.Timestamps;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.BiFunction;
import java.util.function.Function;
import tools.jackson.databind.json.JsonMapper;

/** A column of the CSV and Excel exports. */
record ExportColumn(
    String name, Content content, BiFunction<AuditEvent, EntityDirectory, String> cell) {

  enum Content {
    IDS,
    TIME,
    TEXT,
    JSON
  }

  static final List<ExportColumn> ALL =
      List.of(
          new ExportColumn("id", Content.IDS, (event, entities) -> event.id()),
          new ExportColumn(
              "timestamp",
              Content.TIME,
              (event, entities) -> Timestamps.format(event.timestamp().getEpochSecond())),
          new ExportColumn("event_type", Content.TEXT, (event, entities) -> event.eventType()),
          ids("actor_id", EventAttribute.ACTOR),
          described("actor_email", EventAttribute.ACTOR, ExportColumn::emailOf),
          described("actor_name", EventAttribute.ACTOR, ExportColumn::nameOf),
          ids("user_ids", EventAttribute.USER),
          described("user_emails", EventAttribute.USER, ExportColumn::emailOf),
          ids("dataset_ids", EventAttribute.DATASET),
          described("dataset_names", EventAttribute.DATASET, ExportColumn::nameOf),
          ids("project_ids", EventAttribute.PROJECT),
          described("project_names", EventAttribute.PROJECT, ExportColumn::nameOf),
          ids("source_ids", EventAttribute.SOURCE),
          described("source_names", EventAttribute.SOURCE, ExportColumn::nameOf),
          ids("stream_ids", EventAttribute.STREAM),
          described("stream_names", EventAttribute.STREAM, ExportColumn::nameOf),
          ids("tenant_ids", EventAttribute.TENANT),
          new ExportColumn(
              "details",
              Content.JSON,
              (event, entities) -> JsonMapper.shared().writeValueAsString(event.details())));

  String textOf(AuditEvent event, EntityDirectory entities) {
    return cell.apply(event, entities);
  }

  private static ExportColumn ids(String name, EventAttribute attribute) {
    return new ExportColumn(
        name, Content.IDS, (event, entities) -> String.join(";", attribute.of(event)));
  }

  /** A column with one text for each id, in the same order. An unknown entity's text is empty. */
  private static ExportColumn described(
      String name, EventAttribute attribute, Function<Entity, String> text) {
    EntityKind kind = requireNonNull(attribute.kind());
    return new ExportColumn(
        name,
        Content.TEXT,
        (event, entities) -> {
          StringJoiner cell = new StringJoiner(";");
          attribute
              .of(event)
              .forEach(id -> cell.add(text.apply(entities.describe(new Reference(kind, id)))));
          return cell.toString();
        });
  }

  private static String emailOf(Entity user) {
    return requireNonNullElse(((Entity.User) user).email(), "");
  }

  private static String nameOf(Entity entity) {
    return entity.displayNameOr("");
  }
}
