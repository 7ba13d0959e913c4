package dev.auditgateway.export;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Download;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Workbooks;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.apache.poi.ss.usermodel.Cell;
import org.apache.poi.ss.usermodel.CellType;
import org.apache.poi.ss.usermodel.DateUtil;
import org.apache.poi.ss.usermodel.Row;
import org.apache.poi.xssf.usermodel.XSSFSheet;
import org.junit.jupiter.api.Test;

class ExcelExportIT {
  private static final long SECOND = 1_700_000_000;

  private static Client clientOf(FakeTenant tenant) {
    return Gateway.uncached().as(tenant);
  }

  /** A cell that is neither text nor a date fails the test. */
  private static List<Map<String, String>> rowsOf(XSSFSheet sheet) {
    return IntStream.rangeClosed(1, sheet.getLastRowNum())
        .mapToObj(number -> cellsOf(sheet.getRow(number), sheet.getRow(0)))
        .toList();
  }

  private static Map<String, String> cellsOf(Row row, Row header) {
    Map<String, String> cells = new LinkedHashMap<>();
    for (Cell cell : row) {
      assertThat(cell.getCellType()).isNotEqualTo(CellType.FORMULA);
      cells.put(
          header.getCell(cell.getColumnIndex()).getStringCellValue(),
          cell.getCellType() == CellType.NUMERIC && DateUtil.isCellDateFormatted(cell)
              ? cell.getLocalDateTimeCellValue().toInstant(ZoneOffset.UTC).toString()
              : cell.getStringCellValue());
    }
    return cells;
  }

  @Test
  void hasTheCsvsCellsWithRealDatesUnderAFrozenHeaderWithFilters() {
    Client client = clientOf(FakeUpstream.tenant(Logs.steady(700)));

    Download file = client.export("xlsx");

    assertThat(file.response().headers().firstValue("Content-Type"))
        .hasValue("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet");
    assertThat(file.response().headers().firstValue("Content-Disposition").orElseThrow())
        .endsWith("Z.xlsx\"");
    XSSFSheet sheet = file.workbook().getSheetAt(0);
    assertThat(rowsOf(sheet).toString()).isEqualTo(client.export("csv").rows().toString());
    assertThat(IntStream.rangeClosed(1, 700))
        .allMatch(row -> sheet.getRow(row).getCell(1).getCellType() == CellType.NUMERIC);
    assertThat(sheet.getPaneInformation().isFreezePane()).isTrue();
    assertThat(sheet.getPaneInformation().getHorizontalSplitPosition()).isEqualTo((short) 1);
    assertThat(sheet.getCTWorksheet().getAutoFilter().getRef()).isEqualTo("A1:R701");
  }

  @Test
  void idsAndFormulasStayTextExactlyAsTheyWere() {
    List<String> texts =
        List.of(
            "1234567890123456",
            "1234567890123e45",
            "007",
            "=1+2",
            "a;=1+2",
            "-2",
            "@A1",
            "TRUE",
            "2026-03-01",
            " padded ",
            "two\r\nlines",
            "_x0041_x0042_",
            "<&\"'>",
            "監査 😀");
    FakeTenant tenant = FakeUpstream.tenant(List.of());
    texts.forEach(text -> tenant.append(new Event(text, SECOND, text, Map.of(Event.ACTOR, text))));

    XSSFSheet sheet = clientOf(tenant).export("xlsx").workbook().getSheetAt(0);

    for (String column : List.of("id", "event_type", "actor_id")) {
      assertThat(rowsOf(sheet)).map(row -> row.get(column)).isEqualTo(texts);
    }
    assertThat(sheet.getRow(1).getCell(0).getCellStyle().getDataFormatString()).isEqualTo("@");
  }

  @Test
  void whatACellCannotHoldLeavesASign() {
    FakeTenant tenant =
        FakeUpstream.tenant(
                List.of(
                    new Event(
                        "A", SECOND, "a", Map.of(Event.ACTOR, "u1", "note", "😀".repeat(20_000))),
                    new Event("B", SECOND, "x" + "😀".repeat(20_000), Map.of()),
                    new Event("C", SECOND, "y".repeat(32_767), Map.of()),
                    new Event(
                        "D",
                        Instant.parse("1899-12-31T00:00:00Z").getEpochSecond(),
                        "d",
                        Map.of())))
            .describe("u1", Map.of("display_name", "a\0b\u001Bc\uFFFF"));

    List<Map<String, String>> rows =
        rowsOf(clientOf(tenant).export("xlsx").workbook().getSheetAt(0));

    assertThat(rows.get(0).get("actor_name")).isEqualTo("a\uFFFDb\uFFFDc\uFFFD");
    assertThat(rows.get(0).get("details"))
        .startsWith("{\"note\":\"😀")
        .hasSizeBetween(32_766, 32_767)
        .endsWith("😀… [cut from 40,011 characters]");
    assertThat(rows.get(1).get("event_type"))
        .hasSizeBetween(32_766, 32_767)
        .endsWith("😀… [cut from 40,001 characters]");
    assertThat(rows.get(2).get("event_type")).isEqualTo("y".repeat(32_767));
    assertThat(rows.get(3).get("timestamp")).isEqualTo("1899-12-31T00:00:00Z");
  }

  @Test
  void noMatchIsASheetWithOnlyItsHeader() {
    Client client = clientOf(FakeUpstream.tenant(Logs.steady(300)));

    for (Download none :
        List.of(
            client.export("xlsx", "search", "nothing"),
            client.export("xlsx", "maximum", "1970-01-01T00:00:00Z"))) {
      assertThat(none.workbook().getSheetAt(0))
          .singleElement()
          .satisfies(header -> assertThat(header).hasSize(18));
    }
  }

  @Test
  void aFailureHalfWayLeavesNoFileThatOpens() {
    CountDownLatch hasBegun = new CountDownLatch(1);
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(5000));
    tenant.tamper(
        usual ->
            tenant.calls() < 30
                ? usual
                : FakeUpstream.after(
                    hasBegun, Duration.ofSeconds(30), FakeUpstream.error(403, "No")));
    ByteArrayOutputStream saved = new ByteArrayOutputStream();
    Download file = clientOf(tenant).export("xlsx");

    assertThatIOException()
        .isThrownBy(
            () -> {
              saved.write(file.response().body().readNBytes(20_000));
              hasBegun.countDown();
              file.response().body().transferTo(saved);
            });

    assertThat(saved.size()).isGreaterThanOrEqualTo(20_000);
    assertThatIOException().isThrownBy(() -> Workbooks.read(saved.toByteArray()));
    assertThat(saved.toString(ISO_8859_1)).contains("sheet1.xml").doesNotContain("workbook.xml");
  }
}
