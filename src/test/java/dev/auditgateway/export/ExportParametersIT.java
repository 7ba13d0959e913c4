package dev.auditgateway.export;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Download;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.HostedNames;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.http.ContentDisposition;

class ExportParametersIT {

  private static final long START = 1_700_000_000;
  private final FakeTenant tenant =
      FakeUpstream.tenant(
              List.of(
                  new Event("A", START, "a,b", Map.of(Event.ACTOR, "u1")),
                  new Event("B", START + 1, "b", Map.of(Event.ACTOR, "u2")),
                  new Event("C", START + 2, "c", Map.of())))
          .describe("u2", Map.of("email", "two+audit@x.example"));

  private HttpResponse<String> get(String query) {
    String encoded =
        Pattern.compile("[{}\\[\\]\" ]")
            .matcher(query)
            .replaceAll(sign -> "%%%02X".formatted((int) sign.group().charAt(0)));
    return Gateway.uncached()
        .get("/export/audit-events.jsonl?" + encoded, "Authorization", "Bearer " + tenant.token());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      eventTypes=b&eventTypes=c                                   | BC
      eventTypes=a%2Cb                                            | A
      eventTypes=+b%20&&                                          | B
      excludeActorIds=u1&order=newest_first                       | CB
      search=&minimum=&maximum=&order=&after=                     | ABC
      categories=other&actions=Other&actions=READ&failed=FALSE    | ABC
      failed=true&search=                                         | ''
      search=title+u1                                             | A
      actorEmails=TWO+audit@x.example                             | B
      minimum=2023-11-14T23:13:21%2B01:00                         | BC
      minimum=2023-11-14T23:13:21+01:00                           | BC
      minimum=2023-11-14+23:13:20.5+0100&maximum=2023-11-14T22:13:22Z | B
      filter={"anyOf":[{"actorIds":"u1"},{"eventTypes":["c"]}]}   | AC
      filter={"noneOf":{"search":"u1"}}&excludeEventTypes=c       | B
      filter={"timestamp":{"minimum":"2023-11-14 22:13:22Z"}}&indexedOnly=false | C
      filter={"actorIds":[]}                                      | ''
      filter=                                                     | ABC
      """)
  void readsThemAsPeopleWriteThem(String query, String ids) {
    assertThat(
            get(query)
                .body()
                .lines()
                .map(line -> Result.parse(line).json().path("id").asString())
                .collect(Collectors.joining()))
        .isEqualTo(ids);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      eventType=b                                                 | "eventType" is not a parameter
      access_token=hidden                                         | `Authorization` header
      first=5                                                     | "first"
      x%0D%0Ay=1                                                  | "x??y"
      eventTypes=a,b                                              | eventTypes=a&eventTypes=b
      actorIds=                                                   | `actorIds` is blank
      search=a&search=b                                           | `search` may be given only once
      search=a+b+c+d+e+f+g+h+i+j+k                                | `search`
      search=L%E9aver                                             | "search" is not percent-encoded UTF-8
      order=sideways                                              | `order`
      actions=WRITE                                               | `actions` must be SIGN_IN or CREATE
      categories=USERS,MODELS                                     | categories=a&categories=b
      failed=yes                                                  | `failed` must be true or false
      after=hidden                                                | `after`
      filter={actorIds:1}                                         | `filter` is not JSON
      filter={"search":"a","search":"b"}                          | `filter` is not JSON
      filter={}{}                                                 | `filter` is not JSON
      filter=[]                                                   | `filter` must be a JSON object
      filter={"anyOf":[{"actorId":"u1"}]}                         | actorId
      filter={"anyOf":[null]}                                     | `filter` is not an AuditEventFilter
      filter={"actions":"WRITE"}                                  | WRITE
      filter={"anyOf":{"indexedOnly":true}}                       | `indexedOnly` cannot be inside
      filter={"search":"a"}&search=b                              | `filter` has `search`
      minimum=yesterday                                           | `minimum`
      maximum=2023-11-14+22:13                                    | has no offset
      minimum=2024-01-01T00:00Z&maximum=2023-01-01T00:00Z         | `minimum` is later than `maximum`
      """)
  void refusesABadOneByNameUnread(String query, String message) {
    HttpResponse<String> response = get(query);

    assertThat(response.statusCode()).isEqualTo(400);
    Result.parse(response.body()).assertError("BAD_USER_INPUT", message);
    assertThat(response.body()).doesNotContain("hidden");
    assertThat(tenant.calls()).isZero();
  }

  @Test
  void hasAParameterForEveryPlainFieldOfTheFilter() {
    Map<String, String> values =
        Map.of("failed", "true", "without", "ACTOR", "indexedOnly", "false");
    assertThat(
            Gateway.uncached()
                .anonymously()
                .query("{ __type(name: \"AuditEventFilter\") { inputFields { name } } }")
                .data()
                .findValuesAsString("name"))
        .filteredOn(field -> !List.of("timestamp", "anyOf", "noneOf").contains(field))
        .filteredOn(field -> !field.equals("findings")) // It needs an index, as in FindingsIT.
        .hasSizeGreaterThan(10)
        .allMatch(
            field -> get(field + "=" + values.getOrDefault(field, "OTHER")).statusCode() == 200);
  }

  @Test
  void inSomeoneElsesGraphTheFileHasThePlatformsIdsAndTheGatewaysName() {
    Event wanted = Event.at(1, Logs.now() - Logs.HOUR).with("dataset_ids", List.of("d1"));
    FakeTenant platform = FakeUpstream.tenant(List.of(Event.at(0, wanted.second()), wanted));
    try (Gateway gateway =
        Gateway.start("audit.schema.global-ids=true", "audit.name=EU (Zürich)")) {
      Download file =
          gateway.as(platform).export("csv", "datasetIds", HostedNames.globalId("Dataset", "d1"));

      assertThat(file.ids()).containsExactly(wanted.id());
      assertThat(
              ContentDisposition.parse(
                      file.response().headers().firstValue("Content-Disposition").orElseThrow())
                  .getFilename())
          .matches("audit-events-EU-Zürich-\\d{8}T\\d{6}Z\\.csv");
      assertThat(
              gateway
                  .as(platform)
                  .export("csv", "datasetIds", HostedNames.globalId("User", "d1"))
                  .status())
          .isEqualTo(400);
    }
  }
}
