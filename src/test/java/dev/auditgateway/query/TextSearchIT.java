package dev.auditgateway.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** One small log, searched in every way that there is, with and without an index. */
class TextSearchIT {

  private static final String QUICK_POLLS = "audit.live.poll-interval=20ms";
  private static final long START = Logs.now() - Logs.DAY;
  private static final List<Event> LOG =
      List.of(
          event('A', "login", Map.of(Event.ACTOR, "leaver", "ip", "192.0.2.7")),
          event('B', "export_dataset", Map.of(Event.ACTOR, "u1", "dataset_ids", List.of("5f0c9e"))),
          event(
              'C',
              "delete_dataset",
              Map.of(Event.ACTOR, "leaver", "dataset_ids", List.of("5f0c9e"))),
          event(
              'D',
              "export_dataset",
              Map.of(
                  "dataset_ids",
                  List.of("gone77"),
                  "rows",
                  4242,
                  "share",
                  List.of(new BigDecimal("1.50")),
                  "secretkey",
                  true)),
          event(
              'E',
              "delete_user",
              Map.of(
                  "user_ids",
                  List.of("greek"),
                  "why",
                  Map.of("deep", List.of("old  dataset\nowner", "x", "Søren")))),
          event(
              'F',
              "update",
              Map.of("source_ids", List.of("marks"), "path", "C:\\temp\\*.csv (copy)")),
          event(
              'G',
              "update",
              Map.of("trigger_ids", List.of("street"), "long", "😀".repeat(996) + "headtail")),
          event(
              'H',
              "update",
              Map.of(
                  "project_ids",
                  List.of("asia"),
                  "tenant_ids",
                  List.of("acme"),
                  "huge",
                  "\uFDFA".repeat(1000))),
          // The index cannot give such an event keywords.
          event(
              'I',
              "export_dataset",
              Map.of(
                  "dataset_ids",
                  List.of("5f0c9e", "gone" + "9".repeat(2000)),
                  "ip",
                  "192.0.2.70")));
  private static final FakeTenant TENANT = described(LOG);

  @TempDir private static Path folder;
  private static Gateway indexed;

  private static Event event(char letter, String type, Map<String, Object> keys) {
    return new Event("event-" + letter, START + letter, type, keys);
  }

  private static FakeTenant described(List<Event> log) {
    return FakeUpstream.tenant(log)
        .describe(
            "leaver",
            Map.of("username", "jo", "display_name", "Jo Léaver", "email", "jo+audit@corp.example"))
        .describe("5f0c9e", Map.of("name", "hr", "title", "Payroll Queries"))
        .describe("greek", Map.of("display_name", "ΟΔΥΣΣΕΥΣ O'Brien Łukasz"))
        .describe("marks", Map.of("title", "Ｏﬃce İnbox रीमा"))
        .describe("street", Map.of("title", "Straße"))
        .describe("asia", Map.of("name", "監査ログ"))
        .describe("acme", Map.of("name", "Acme Ltd"));
  }

  @BeforeAll
  static void fill() {
    indexed = IndexedGateway.filled(TENANT, folder);
  }

  @AfterAll
  static void stop() {
    indexed.close();
  }

  private static List<String> idsOf(String letters) {
    return letters.chars().mapToObj(letter -> "event-" + (char) letter).toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      leaver                     | AC
      LÉAVER                     | AC
      le\u0301aver\u200B         | AC
      eave                       | AC
      jo+audit@corp              | AC
      payroll export             | BI
      export\u00A0payroll        | BI
      "payroll export"           | ``
      "payroll queries"          | BCI
      “queries payroll”          | ``
      export "payroll  que       | BI
      "hr payroll"               | ``
      delete dataset             | CE
      "delete dataset"           | C
      delete_dataset             | C
      192.0.2.7                  | AI
      192.0.2.70                 | I
      "dataset owner"            | E
      "owner x"                  | ``
      4242                       | D
      1.50                       | D
      true                       | ``
      lukasz soren               | E
      रीमा                        | F
      रोमा                        | ``
      exported                   | BDI
      "user removed"             | E
      ted                        | ``
      secretkey                  | ``
      head                       | G
      headt                      | ``
      5f0c9e                     | BCI
      5F0C9E delete              | C
      5f0c9                      | ``
      gone77                     | D
      event-D                    | D
      event-                     | ``
      *                          | F
      c:\\temp\\*.csv (          | F
      pay*                       | ``
      .*                         | ``
      type:login                 | ``
      -leaver                    | ``
      login OR update            | ``
      οδυσσευς o’brien           | E
      ΟΔΥΣ                       | E
      office inbox               | F
      STRASSE                    | G
      査ロ acme                   | H
      الله                       | H
      name-p0                    | BCFI
      name-p0/hr                 | BCI
      P0/H export                | BI
      p0/payroll                 | ``
      p1/hr                      | ``
      exports                    | BDI
      sign-ins                   | A
      user changes               | E
      `   `                      | ABCDEFGHI
      "" _                       | ABCDEFGHI
      """)
  void findsTheSameEitherWay(String search, String letters) {
    Map<String, Object> filter = Map.of("search", search);
    for (Client client : List.of(Gateway.uncached().as(TENANT), indexed.anonymously())) {
      JsonNode data =
          client
              .query(
                  """
              query($filter: AuditEventFilter) {
                oldest: auditEvents(filter: $filter) { totalCount nodes { id } }
                newest: auditEvents(filter: $filter, last: 20) { nodes { id } }
                settled: auditEvents(filter: $filter, settledOnly: true) { nodes { id } }
              }""",
                  "filter",
                  filter)
              .data();

      assertThat(data)
          .allSatisfy(page -> assertThat(page.findValuesAsString("id")).isEqualTo(idsOf(letters)));
      assertThat(data.at("/oldest/totalCount").asInt()).isEqualTo(letters.length());
      assertThat(client.export("csv", "search", search).ids()).isEqualTo(idsOf(letters));
    }
  }

  @Test
  void tooMuchIsRefusedUnread() {
    FakeTenant tenant = described(LOG);
    Client client = Gateway.uncached().as(tenant);

    client
        .tryPage("filter", Map.of("search", "é".repeat(201)))
        .assertError("BAD_USER_INPUT", "`search`", "200 characters");
    client
        .tryPage("filter", Map.of("search", "a ".repeat(11)))
        .assertError("BAD_USER_INPUT", "`search`", "10 words");
    assertThat(tenant.calls()).isZero();
    assertThat(client.allIds("filter", Map.of("search", "😀".repeat(200) + " ")))
        .isEqualTo(idsOf("G"));
    assertThat(client.allIds("filter", Map.of("search", "jo ".repeat(10)))).isEqualTo(idsOf("AC"));
  }

  @Test
  void goesByTodaysNamesThoughPagesAreCached() {
    FakeTenant tenant = described(LOG);
    Client client = Gateway.shared().as(tenant);
    Map<String, Object> filter = new HashMap<>(QueryClient.between(START, START + 1000));
    client.page("filter", filter);
    tenant.describe("u1", Map.of("display_name", "Married Name"));
    filter.put("search", "married");

    assertThat(client.allIds("filter", filter)).isEqualTo(idsOf("B"));
  }

  @Test
  void aSubscriberGetsWhatMatchesFromThePastAndAsItComes() {
    FakeTenant tenant = described(LOG);
    Client client = Gateway.shared(QUICK_POLLS).as(tenant);
    try (Subscriber subscriber =
        followFromThePast(
            client, Map.of("search", "payroll", "excludeActorIds", List.of("leaver")))) {
      subscriber.awaitIds(idsOf("BI"));
      tenant.append(LOG.get(0).again("event-X"));
      tenant.append(LOG.get(2).again("event-Y"));
      tenant.append(LOG.get(1).again("event-Z"));

      subscriber.awaitIds(idsOf("BIZ"));
    }
  }

  @Test
  void aSubscriberFollowsAStreamOrADeletedDatasetToItsProject(@TempDir Path own) {
    FakeTenant tenant = described(LOG);
    List<Object> either =
        List.of(Map.of("search", "p0/hr"), Map.of("inProjectIds", "p0", "without", "DATASET"));
    try (Gateway gateway = IndexedGateway.filled(tenant, own, QUICK_POLLS);
        Subscriber subscriber = followFromThePast(gateway.anonymously(), Map.of("anyOf", either))) {
      subscriber.awaitIds(idsOf("BCFGI"));
      tenant.append(LOG.get(3).again("event-X"));
      tenant.append(LOG.get(6).again("event-Y"));
      subscriber.awaitIds(idsOf("BCFGIY"));
      tenant.describe("5f0c9e", Map.of()).append(LOG.get(2).again("event-Z"));

      subscriber.awaitIds(idsOf("BCFGIYZ"));
    }
  }

  private static Subscriber followFromThePast(Client client, Map<String, Object> conditions) {
    Map<String, Object> filter = new HashMap<>(conditions);
    filter.put("timestamp", Map.of("minimum", "2020-01-01T00:00:00Z"));
    return client.subscribe(Subscriber.Transport.WEBSOCKET, Subscriber.FOLLOW, "filter", filter);
  }

  @Test
  void theIndexFindsANewEventByANameThatThePlatformNoLongerGives(@TempDir Path own) {
    FakeTenant tenant = described(LOG);
    try (Gateway gateway = IndexedGateway.filled(tenant, own)) {
      tenant.describe("5f0c9e", Map.of()).append(LOG.get(2).again("event-Z"));
      Client client = gateway.anonymously();
      Map<String, Object> filter = Map.of("search", "payroll delete");

      assertThat(client.allIds("filter", filter)).isEqualTo(idsOf("CZ"));
      assertThat(client.allIds("filter", Map.of("search", "p0/hr delete"))).isEqualTo(idsOf("CZ"));
      assertThat(client.allIds("filter", Map.of("inProjectIds", "p0"))).isEqualTo(idsOf("BCFGIZ"));
      assertThat(client.allIds("filter", filter, "order", "NEWEST_FIRST")).isEqualTo(idsOf("ZC"));
      client
          .query(
              "query($f: AuditEventFilter) { auditEventStats(filter: $f) { count } }", "f", filter)
          .assertData("{'auditEventStats': {'count': 2}}");
      assertThat(client.export("csv", "eventTypes", "delete_dataset").rows())
          .map(row -> row.get("dataset_names"))
          .containsExactly("hr", "hr");
    }
  }
}
