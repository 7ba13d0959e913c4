package dev.auditgateway.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Download;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.RawConnection;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.poi.ss.usermodel.Row;
import org.apache.poi.ss.usermodel.Sheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GroupsExportIT {

  private static final long START = Instant.parse("2026-03-02T22:30:00Z").getEpochSecond();

  private final FakeTenant tenant =
      FakeUpstream.tenant(
              List.of(
                  Event.at(1, START).with("dataset_ids", List.of("d1")),
                  Event.at(2, START + 60).with("dataset_ids", List.of("d1")),
                  Event.at(3, START + Logs.HOUR)))
          .describe("d1", Map.of("title", "=1+2", "name", "=1+2"));

  private final Client client = Gateway.uncached().as(tenant);

  private HttpResponse<String> get(String query) {
    return Gateway.uncached()
        .get("/export/audit-groups.csv?" + query, "Authorization", "Bearer " + tenant.token());
  }

  @Test
  void aCsvFileHasTheKeysWithTheirNamesAndEveryTimeInTheZone() {
    HttpResponse<String> file = get("by=actor,dataset&interval=day&timeZone=+01:00");

    assertThat(file.headers().firstValue("Content-Disposition").orElseThrow())
        .matches("attachment; filename=\"audit-groups-\\d{8}T\\d{6}Z\\.csv\"");
    assertThat(file.body().replace("\"", "").lines())
        .containsExactly(
            "\uFEFFactor_id,actor_email,actor_name,dataset_id,dataset_name,start,end,count,first_at,last_at",
            "u0,u0@Test.example,Title u0,d1,'=1+2,2026-03-02T00:00:00+01:00,2026-03-03T00:00:00+01:00,2,2026-03-02T23:30:00+01:00,2026-03-02T23:31:00+01:00",
            "u0,u0@Test.example,Title u0,,,2026-03-03T00:00:00+01:00,2026-03-04T00:00:00+01:00,1,2026-03-03T00:30:00+01:00,2026-03-03T00:30:00+01:00");
  }

  @ParameterizedTest
  @CsvSource({
    "'',                             UTC,          2026-03-02T22:30",
    "America/Argentina/Buenos_Aires, Buenos_Aires, 2026-03-02T19:30",
    "+05:30,                         UTC+0530,     2026-03-03T04:00"
  })
  void aWorkbookHasNumbersAndDatesAndNamesItsZone(String zone, String name, LocalDateTime first) {
    Sheet sheet =
        client.exportGroups("xlsx", "by", "DATASET", "timeZone", zone).workbook().getSheetAt(0);

    Row row = sheet.getRow(1);
    assertThat(sheet.getSheetName()).isEqualTo("Audit groups (" + name + ")");
    assertThat(row.getCell(1).getStringCellValue()).isEqualTo("=1+2");
    assertThat(row.getCell(2).getNumericCellValue()).isEqualTo(2);
    assertThat(row.getCell(3).getLocalDateTimeCellValue()).isEqualTo(first);
    assertThat(sheet.getLastRowNum()).isEqualTo(2);
  }

  @Test
  void aFilterThatMatchesNothingGivesOnlyTheHeaderAndItsWarnings() {
    HttpResponse<String> file = get("by=EVENT_TYPE&search=this+OR+that");

    assertThat(file.body()).isEqualTo("\uFEFFevent_type,count,first_at,last_at\r\n");
    assertThat(file.headers().firstValue("Audit-Warning")).hasValue("NO_SEARCH_OPERATORS");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          by=TENANT                      | `by` must be ACTOR or USER
          by=ACTOR&by=USER&by=DATASET    | `by` takes up to 2
          interval=YEAR                  | `interval`
          timeZone=Mars                  | `timeZone`
          order=NEWEST_FIRST             | `order` must be MOST_EVENTS
          minCount=few                   | `minCount` must be a whole number
          minCount=-1                    | `minCount`
          first=5                        | "first" is not a parameter
          """)
  void aBadParameterIsRefusedUnread(String query, String message) {
    HttpResponse<String> response = get(query);

    assertThat(response.statusCode()).isEqualTo(400);
    Result.parse(response.body()).assertError("BAD_USER_INPUT", message);
    assertThat(tenant.calls()).isZero();
  }

  @Test
  void theFileHasMoreGroupsAndTakesMoreCallsThanAQueryMay() {
    List<Event> log =
        IntStream.range(0, 10_500).mapToObj(i -> Event.at(i, START + 60L * i)).toList();
    Client limited = Gateway.shared("audit.limits.operation-calls=12").as(FakeUpstream.tenant(log));

    Download file = limited.exportGroups("csv", "interval", "MINUTE", "order", "CHRONOLOGICAL");

    assertThat(file.rows())
        .map(row -> row.get("start"))
        .isEqualTo(log.stream().map(Event::timestamp).toList());
  }

  @Test
  void aFailureWhileCountingIsAStatusAndNoFile() {
    tenant.tamper(usual -> FakeUpstream.error(403, "No"));

    client.exportGroups("csv").assertRefused(403, "FORBIDDEN");
  }

  @Test
  void countingStopsWhenTheClientLeaves() throws IOException {
    FakeTenant slow = FakeUpstream.tenant(Logs.steady(20_000)).slow(Duration.ofMillis(500));
    Gateway gateway = Gateway.uncached();
    String cancelled = "audit_operations_seconds_count{outcome=\"CANCELLED\",type=\"export\"}";
    double before = gateway.metric(cancelled);

    RawConnection download =
        new RawConnection(
            gateway, "GET /export/audit-groups.csv", "", "Authorization: Bearer " + slow.token());
    slow.awaitCalls(1);
    download.close();

    await().until(() -> gateway.metric(cancelled) == before + 1);
    assertThat(slow.calls()).isLessThan(20_000 / 128 / 2);
  }
}
