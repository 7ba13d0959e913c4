package dev.auditgateway.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import java.io.StringWriter;
import java.util.Iterator;
import java.util.Optional;
import java.util.stream.Collectors;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.dataformat.csv.CsvMapper;
import tools.jackson.dataformat.csv.CsvSchema;

/** Writes RFC 4180 CSV, for spreadsheets. */
@Component
class CsvFormat implements ExportFormat, ExportWriter {
  /** Without this mark, Excel reads the file in a local code page. */
  private static final String BYTE_ORDER_MARK = "\uFEFF";

  private static final ObjectWriter WRITER =
      new CsvMapper().writer(CsvSchema.emptySchema().withLineSeparator("\r\n"));

  @Override
  public String extension() {
    return "csv";
  }

  @Override
  public MediaType mediaType() {
    return new MediaType("text", "csv", UTF_8);
  }

  @Override
  public ExportWriter newWriter(HeapAccount heap) {
    return this;
  }

  @Override
  public Optional<byte[]> header() {
    String row =
        ExportColumn.ALL.stream()
            .map(ExportColumn::name)
            .collect(Collectors.joining(",", BYTE_ORDER_MARK, "\r\n"));
    return Optional.of(row.getBytes(UTF_8));
  }

  @Override
  public byte[] nextChunk(Iterator<EventEdge> edges, EntityDirectory entities, int enoughText) {
    // Write text and not bytes, because the generator's encoder fails on a lone surrogate.
    StringWriter text = new StringWriter();
    try (JsonGenerator rows = WRITER.createGenerator(text)) {
      do {
        AuditEvent event = edges.next().node();
        rows.writeStartArray();
        for (ExportColumn column : ExportColumn.ALL) {
          String cell = column.textOf(event, entities);
          rows.writeString(
              column.content() == ExportColumn.Content.JSON
                  ? CsvFormulas.defuseJson(cell)
                  : CsvFormulas.defuse(cell));
        }
        rows.writeEndArray();
      } while (edges.hasNext() && text.getBuffer().length() < enoughText);
    }
    return text.toString().getBytes(UTF_8);
  }
}
