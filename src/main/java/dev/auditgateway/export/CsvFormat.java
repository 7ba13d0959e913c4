package dev.auditgateway.export;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.text.Timestamps;
import java.io.StringWriter;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.dataformat.csv.CsvMapper;
import tools.jackson.dataformat.csv.CsvSchema;

/** RFC 4180, for spreadsheets. */
@Component
class CsvFormat implements ExportFormat {
  /** Without this, Excel reads the file in a local code page. */
  private static final String BYTE_ORDER_MARK = "\uFEFF";

  private static final String FORMULA_PREFIXES = "=+-@\t\r";
  private static final ObjectWriter WRITER =
      new CsvMapper().writer(CsvSchema.emptySchema().withLineSeparator("\r\n"));

  private static final List<Column> COLUMNS =
      List.of(
          new Column("id", (event, entities) -> event.id()),
          new Column(
              "timestamp",
              (event, entities) -> Timestamps.format(event.timestamp().getEpochSecond())),
          new Column("event_type", (event, entities) -> event.eventType()),
          ids("actor_id", EventAttribute.ACTOR),
          described("actor_email", EventAttribute.ACTOR, CsvFormat::emailOf),
          described("actor_name", EventAttribute.ACTOR, CsvFormat::nameOf),
          ids("user_ids", EventAttribute.USER),
          described("user_emails", EventAttribute.USER, CsvFormat::emailOf),
          ids("dataset_ids", EventAttribute.DATASET),
          described("dataset_names", EventAttribute.DATASET, CsvFormat::nameOf),
          ids("project_ids", EventAttribute.PROJECT),
          described("project_names", EventAttribute.PROJECT, CsvFormat::nameOf),
          ids("source_ids", EventAttribute.SOURCE),
          described("source_names", EventAttribute.SOURCE, CsvFormat::nameOf),
          ids("stream_ids", EventAttribute.STREAM),
          described("stream_names", EventAttribute.STREAM, CsvFormat::nameOf),
          ids("tenant_ids", EventAttribute.TENANT),
          new Column(
              "details",
              (event, entities) -> JsonMapper.shared().writeValueAsString(event.details())));

  private record Column(String name, BiFunction<AuditEvent, EntityDirectory, String> cell) {}

  private static Column ids(String name, EventAttribute attribute) {
    return new Column(name, (event, entities) -> String.join(";", attribute.of(event)));
  }

  /** A column with one text for each id, in the same order. An unknown entity's text is empty. */
  private static Column described(
      String name, EventAttribute attribute, Function<Entity, String> text) {
    EntityKind kind = requireNonNull(attribute.kind());
    return new Column(
        name,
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

  @Override
  public String extension() {
    return "csv";
  }

  @Override
  public MediaType mediaType() {
    return new MediaType("text", "csv", UTF_8);
  }

  @Override
  public Optional<byte[]> header() {
    String row =
        COLUMNS.stream()
            .map(Column::name)
            .collect(Collectors.joining(",", BYTE_ORDER_MARK, "\r\n"));
    return Optional.of(row.getBytes(UTF_8));
  }

  @Override
  public byte[] lines(Iterator<EventEdge> edges, EntityDirectory entities, int enoughBytes) {
    // Written as text first, because the generator's encoder fails on a lone surrogate.
    StringWriter text = new StringWriter();
    try (JsonGenerator rows = WRITER.createGenerator(text)) {
      do {
        AuditEvent event = edges.next().node();
        rows.writeStartArray();
        for (Column column : COLUMNS) {
          rows.writeString(asText(column.cell().apply(event, entities)));
        }
        rows.writeEndArray();
      } while (edges.hasNext() && text.getBuffer().length() < enoughBytes);
    }
    return text.toString().getBytes(UTF_8);
  }

  private static String asText(String cell) {
    return !cell.isEmpty() && FORMULA_PREFIXES.indexOf(cell.charAt(0)) >= 0 ? "'" + cell : cell;
  }
}
