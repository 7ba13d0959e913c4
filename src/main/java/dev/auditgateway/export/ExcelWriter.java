package dev.auditgateway.export;

import dev.auditgateway.export.ExportColumn.Content;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.dhatim.fastexcel.RichText;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;

/**
 * Streams one workbook. The list of its sheets and the zip's directory come last, from {@link
 * #finish}, so no program can open a file that was cut short.
 */
final class ExcelWriter implements ExportWriter {
  private static final List<ExportColumn> COLUMNS = ExportColumn.ALL;
  private static final int LAST_COLUMN = COLUMNS.size() - 1;

  /** With this format, an id or {@code =1+2} stays text even if its cell is edited. */
  private static final String TEXT_FORMAT = "@";

  private static final String DATE_FORMAT = "yyyy-mm-dd hh:mm:ss";

  /** Excel takes 1900 for a leap year, and has no dates before that year or after 9999. */
  private static final Instant FIRST_DATE = Instant.parse("1900-03-01T00:00:00Z");

  private static final Instant LAST_DATE = Instant.parse("9999-12-31T23:59:59Z");

  /** Fastexcel keeps one large buffer, and an empty slot for each row that it has written. */
  private static final int BUFFER_BYTES = 1024 * 1024;

  private static final int BYTES_PER_ROW = 6;

  private final HeapAccount heap;
  private final int rowsPerSheet;
  private final ByteArrayOutputStream unsent = new ByteArrayOutputStream();
  private final Workbook workbook = new Workbook(unsent, "audit-graphql-gateway", null);
  private Worksheet sheet;
  private int sheets;

  /** The number of rows in the current sheet, including its header. */
  private int rows;

  ExcelWriter(HeapAccount heap, int rowsPerSheet) {
    heap.hold(BUFFER_BYTES);
    this.heap = heap;
    this.rowsPerSheet = rowsPerSheet;
    startSheet();
  }

  @Override
  public byte[] nextChunk(Iterator<EventEdge> edges, EntityDirectory entities, int enoughText) {
    try {
      if (rows == rowsPerSheet) {
        endSheet();
        startSheet();
      }
      int firstRow = rows;
      long text = 0;
      do {
        text += addRow(edges.next().node(), entities);
      } while (edges.hasNext() && text < enoughText && rows < rowsPerSheet);
      heap.hold((long) BYTES_PER_ROW * (rows - firstRow));
      formatRowsFrom(firstRow);
      sheet.flush();
      return takeUnsent();
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  @Override
  public Optional<byte[]> finish() {
    try {
      endSheet();
      workbook.finish();
      return Optional.of(takeUnsent());
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  /** A date in Excel has no zone, so the sheet's name gives the zone. */
  private void startSheet() {
    sheets++;
    sheet = workbook.newWorksheet("Audit events " + (sheets == 1 ? "" : sheets + " ") + "(UTC)");
    for (int column = 0; column <= LAST_COLUMN; column++) {
      sheet.inlineString(0, column, COLUMNS.get(column).name());
      sheet.width(column, widthOf(COLUMNS.get(column).content()));
    }
    sheet.range(0, 0, 0, LAST_COLUMN).style().bold().set();
    sheet.freezePane(0, 1);
    rows = 1;
  }

  private static int widthOf(Content content) {
    return switch (content) {
      case IDS, TIME -> 20;
      case TEXT -> 32;
      case JSON -> 60;
    };
  }

  private void endSheet() throws IOException {
    sheet.setAutoFilter(0, 0, rows - 1, LAST_COLUMN);
    sheet.finish();
  }

  /** Returns the length of the row's text. */
  private long addRow(AuditEvent event, EntityDirectory entities) {
    long length = 0;
    for (int column = 0; column <= LAST_COLUMN; column++) {
      String text = COLUMNS.get(column).textOf(event, entities);
      length += text.length();
      if (COLUMNS.get(column).content() == Content.TIME && isExcelDate(event.timestamp())) {
        sheet.value(rows, column, event.timestamp());
      } else if (!text.isEmpty()) {
        addText(column, ExcelText.of(text));
      }
    }
    rows++;
    return length;
  }

  private static boolean isExcelDate(Instant timestamp) {
    return !timestamp.isBefore(FIRST_DATE) && !timestamp.isAfter(LAST_DATE);
  }

  /** Strings are inline, because shared strings stay in the heap until the end. */
  private void addText(int column, String text) {
    if (text.equals(text.strip())) {
      sheet.inlineString(rows, column, text);
    } else {
      // Only for rich text does fastexcel tell Excel to keep the white space at either end.
      sheet.inlineString(rows, column, RichText.builder().run(text).end().build());
    }
  }

  private void formatRowsFrom(int firstRow) {
    for (int column = 0; column <= LAST_COLUMN; column++) {
      String format = COLUMNS.get(column).content() == Content.TIME ? DATE_FORMAT : TEXT_FORMAT;
      sheet.range(firstRow, column, rows - 1, column).style().format(format).set();
    }
  }

  private byte[] takeUnsent() {
    byte[] bytes = unsent.toByteArray();
    unsent.reset();
    return bytes;
  }
}
