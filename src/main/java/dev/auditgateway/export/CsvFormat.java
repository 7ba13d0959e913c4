package dev.auditgateway.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.query.EntityDirectory;
import java.io.StringWriter;
import java.util.Iterator;
import java.util.List;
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
class CsvFormat implements TableFormat {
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
  public <T> ExportWriter<T> newWriter(ExportTable<T> table, HeapAccount heap) {
    return new Writer<>(table.columns());
  }

  private record Writer<T>(List<ExportColumn<T>> columns) implements ExportWriter<T> {

    @Override
    public Optional<byte[]> header() {
      String row =
          columns.stream()
              .map(ExportColumn::name)
              .collect(Collectors.joining(",", BYTE_ORDER_MARK, "\r\n"));
      return Optional.of(row.getBytes(UTF_8));
    }

    @Override
    public byte[] nextChunk(Iterator<T> rows, EntityDirectory entities, int enoughText) {
      // Write text and not bytes, because the generator's encoder fails on a lone surrogate.
      StringWriter text = new StringWriter();
      try (JsonGenerator csv = WRITER.createGenerator(text)) {
        do {
          T row = rows.next();
          csv.writeStartArray();
          for (ExportColumn<T> column : columns) {
            String cell = column.textOf(row, entities);
            csv.writeString(
                column.content() == ExportColumn.Content.JSON
                    ? CsvFormulas.defuseJson(cell)
                    : CsvFormulas.defuse(cell));
          }
          csv.writeEndArray();
        } while (rows.hasNext() && text.getBuffer().length() < enoughText);
      }
      return text.toString().getBytes(UTF_8);
    }
  }
}
