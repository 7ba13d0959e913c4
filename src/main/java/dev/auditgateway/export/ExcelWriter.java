package dev.auditgateway.export;

import dev.auditgateway.export.ExportColumn.Content;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.query.EntityDirectory;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.dhatim.fastexcel.RichText;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.jspecify.annotations.Nullable;

/**
 * Streams one workbook. The list of its sheets and the zip's directory come last, from {@link
 * #finish}, so no program can open a file that was cut short.
 */
final class ExcelWriter<T> implements ExportWriter<T> {
  /** With this format, an id or {@code =1+2} stays text even if its cell is edited. */
  private static final String TEXT_FORMAT = "@";

  private static final String DATE_FORMAT = "yyyy-mm-dd hh:mm:ss";

  private static final String NUMBER_FORMAT = "0";

  /** Excel takes 1900 for a leap year, and has no dates before that year or after 9999. */
  private static final LocalDateTime FIRST_DATE = LocalDateTime.parse("1900-03-01T00:00:00");

  private static final LocalDateTime LAST_DATE = LocalDateTime.parse("9999-12-31T23:59:59");

  /** Fastexcel keeps one large buffer, and an empty slot for each row that it has written. */
  private static final int BUFFER_BYTES = 1024 * 1024;

  private static final int BYTES_PER_ROW = 6;

  private final ExportTable<T> table;
  private final List<ExportColumn<T>> columns;
  private final int lastColumn;
  private final HeapAccount heap;
  private final int rowsPerSheet;
  private final ByteArrayOutputStream unsent = new ByteArrayOutputStream();
  private final Workbook workbook = new Workbook(unsent, "audit-graphql-gateway", null);
  private Worksheet sheet;
  private int sheets;

  /** The number of rows in the current sheet, including its header. */
  private int rows;

  ExcelWriter(ExportTable<T> table, HeapAccount heap, int rowsPerSheet) {
    heap.hold(BUFFER_BYTES);
    this.table = table;
    this.columns = table.columns();
    this.lastColumn = columns.size() - 1;
    this.heap = heap;
    this.rowsPerSheet = rowsPerSheet;
    startSheet();
  }

  @Override
  public byte[] nextChunk(Iterator<T> unwritten, EntityDirectory entities, int enoughText) {
    try {
      if (rows == rowsPerSheet) {
        endSheet();
        startSheet();
      }
      int firstRow = rows;
      long text = 0;
      do {
        text += addRow(unwritten.next(), entities);
      } while (unwritten.hasNext() && text < enoughText && rows < rowsPerSheet);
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

  private void startSheet() {
    sheets++;
    String number = sheets == 1 ? "" : " " + sheets;
    sheet = workbook.newWorksheet(table.title() + number + " (" + table.zone() + ")");
    for (int column = 0; column <= lastColumn; column++) {
      sheet.inlineString(0, column, columns.get(column).name());
      sheet.width(column, widthOf(columns.get(column).content()));
    }
    sheet.range(0, 0, 0, lastColumn).style().bold().set();
    sheet.freezePane(0, 1);
    rows = 1;
  }

  private static int widthOf(Content content) {
    return switch (content) {
      case NUMBER -> 12;
      case IDS, TIME -> 20;
      case TEXT -> 32;
      case JSON -> 60;
    };
  }

  private void endSheet() throws IOException {
    sheet.setAutoFilter(0, 0, rows - 1, lastColumn);
    sheet.finish();
  }

  /** Returns the length of the row's text. */
  private long addRow(T row, EntityDirectory entities) {
    long length = 0;
    for (int column = 0; column <= lastColumn; column++) {
      String text = columns.get(column).textOf(row, entities);
      length += text.length();
      Function<T, @Nullable OffsetDateTime> time = columns.get(column).time();
      OffsetDateTime moment = time == null ? null : time.apply(row);
      LocalDateTime date = moment == null ? null : moment.toLocalDateTime();
      if (date != null && !date.isBefore(FIRST_DATE) && !date.isAfter(LAST_DATE)) {
        sheet.value(rows, column, date);
      } else if (columns.get(column).content() == Content.NUMBER) {
        sheet.value(rows, column, Long.parseLong(text));
      } else if (!text.isEmpty()) {
        addText(column, ExcelText.of(text));
      }
    }
    rows++;
    return length;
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
    for (int column = 0; column <= lastColumn; column++) {
      String format =
          switch (columns.get(column).content()) {
            case TIME -> DATE_FORMAT;
            case NUMBER -> NUMBER_FORMAT;
            case IDS, TEXT, JSON -> TEXT_FORMAT;
          };
      sheet.range(firstRow, column, rows - 1, column).style().format(format).set();
    }
  }

  private byte[] takeUnsent() {
    byte[] bytes = unsent.toByteArray();
    unsent.reset();
    return bytes;
  }
}
