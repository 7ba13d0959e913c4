package dev.auditgateway.export;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.support.Workbooks;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import org.apache.poi.xssf.usermodel.XSSFSheet;
import org.apache.poi.xssf.usermodel.XSSFWorkbook;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExcelWriterTest {
  private static final String EVENT =
      "{\"event_id\":\"%c\",\"event_type\":\"a\",\"timestamp\":\"2026-03-01T09:30:00Z\"}";

  @ParameterizedTest
  @CsvSource({"ABC, 1", "ABC D, 1", "ABC DEF, 1000", "ABC DEF G, 1000", "ABC DEF G, 40"})
  void goesOnInAnotherSheetOnlyOnceOneIsFull(String sheets, int chunkText) throws IOException {
    Iterator<EventEdge> edges =
        sheets
            .replace(" ", "")
            .chars()
            .mapToObj(id -> new EventEdge(StoredJson.toEvent(EVENT.formatted(id)), null))
            .iterator();
    ByteArrayOutputStream file = new ByteArrayOutputStream();

    try (HeapAccount heap = new HeapBudget().open(HeapBudget.Use.RESULTS)) {
      ExcelWriter<EventEdge> writer = new ExcelWriter<>(EventColumns.TABLE, heap, 4);
      while (edges.hasNext()) {
        file.write(writer.nextChunk(edges, new EntityDirectory(List.of()), chunkText));
      }
      file.write(writer.finish().orElseThrow());
    }

    XSSFWorkbook workbook = Workbooks.read(file.toByteArray());
    assertThat(workbook)
        .map(sheet -> String.join("", Workbooks.ids(sheet)))
        .containsExactly(sheets.split(" "));
    assertThat(workbook)
        .map(XSSFSheet.class::cast)
        .allSatisfy(
            sheet -> {
              assertThat(sheet.getRow(0).getCell(0).getStringCellValue()).isEqualTo("id");
              assertThat(sheet.getPaneInformation().isFreezePane()).isTrue();
              assertThat(sheet.getCTWorksheet().getAutoFilter().getRef())
                  .isEqualTo("A1:R" + sheet.getPhysicalNumberOfRows());
            });
  }
}
