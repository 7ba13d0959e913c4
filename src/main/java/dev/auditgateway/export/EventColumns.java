package dev.auditgateway.export;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.export.ExportColumn.Content;
import dev.auditgateway.model.Entity;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.text.Timestamps;
import java.time.ZoneOffset;
import java.util.List;
import java.util.function.Function;
import tools.jackson.databind.json.JsonMapper;

/** The columns of a CSV or Excel export of events. */
final class EventColumns {

  private static final List<ExportColumn<EventEdge>> COLUMNS =
      List.of(
          new ExportColumn<>("id", Content.IDS, (edge, entities) -> edge.node().id()),
          new ExportColumn<>(
              "timestamp",
              Content.TIME,
              (edge, entities) -> Timestamps.format(edge.node().timestamp().getEpochSecond()),
              edge -> edge.node().timestamp().atOffset(ZoneOffset.UTC)),
          new ExportColumn<>(
              "event_type", Content.TEXT, (edge, entities) -> edge.node().eventType()),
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
          new ExportColumn<>(
              "details",
              Content.JSON,
              (edge, entities) -> JsonMapper.shared().writeValueAsString(edge.node().details())));

  static final ExportTable<EventEdge> TABLE = new ExportTable<>("Audit events", "UTC", COLUMNS);

  private EventColumns() {}

  private static ExportColumn<EventEdge> ids(String name, EventAttribute attribute) {
    return new ExportColumn<>(
        name, Content.IDS, (edge, entities) -> String.join(";", attribute.of(edge.node())));
  }

  private static ExportColumn<EventEdge> described(
      String name, EventAttribute attribute, Function<Entity, String> text) {
    return ExportColumn.described(
        name, requireNonNull(attribute.kind()), edge -> attribute.of(edge.node()), text);
  }
}
