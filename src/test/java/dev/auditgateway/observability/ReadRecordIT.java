package dev.auditgateway.observability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** The record of who read what, with the questions, as the fields of structured lines. */
class ReadRecordIT {

  private static final String TOKEN = "a-callers-own-secret";
  private static final List<Event> LOG =
      IntStream.range(0, 10).mapToObj(i -> Event.at(i, Logs.now() - Logs.HOUR + 60L * i)).toList();

  private static GatewayProcess process;
  private static Gateway gateway;
  private final Client client = gateway.as(TOKEN);

  @BeforeAll
  static void start() throws IOException {
    FakeTenant tenant = FakeUpstream.tenant(LOG);
    process =
        GatewayProcess.launch(
            "REINFER_TOKEN=" + tenant.token(),
            "audit.access.tokens=" + TOKEN,
            "audit.access.log-filters=true",
            "server.request.header.forwarded.strategy=web_server",
            "logging.structured.format.console=ecs");
    gateway = process.whenReady();
  }

  @AfterAll
  static void stop() {
    gateway.close();
  }

  private static List<JsonNode> linesWith(String key, String value) {
    String output = process.output();
    return output
        .substring(0, output.lastIndexOf('\n'))
        .lines()
        .filter(line -> line.contains("\"audit.operations\""))
        .map(line -> Result.parse(line).json())
        .filter(line -> line.path(key).asString().equals(value))
        .toList();
  }

  private static JsonNode lineOf(String operation) {
    return IndexedGateway.soon()
        .until(() -> linesWith("operation", operation), lines -> !lines.isEmpty())
        .get(0);
  }

  private static void assertJson(JsonNode field, String expected) {
    assertThat(Result.parse(field.asString())).isEqualTo(Result.parse(expected.replace('\'', '"')));
  }

  @Test
  void aQueryShowsWhatItReadWhateverItIsCalled() {
    client
        .query(
            """
            query HealthCheck($id: ID!, $search: String) {
              a: auditEvents(first: 3) { nodes { id } }
              b: auditEvents(last: 2, filter: {noneOf: [{search: $search, failed: true}]}) { nodes { id } }
              auditEventStats { count }
              found: auditEvent(id: $id) { id }
              auditUser(id: "u0") { auditEvents(first: 1) { nodes { id } } }
              auditUserByEmail(email: "u0@test.example") { id }
              auditEntities(search: "u0") { totalCount }
              _entities(representations: [{__typename: "Project", id: "p7"}]) { __typename }
            }
            """,
            "id",
            LOG.get(4).id(),
            "search",
            "é\" outcome=OK\r\n{}")
        .data();

    JsonNode line = lineOf("HealthCheck");
    assertThat(line.path("events").intValue()).isEqualTo(3 + 2 + 1 + 1);
    assertThat(line.path("address").asString()).isEqualTo("127.0.0.1");
    assertThat(line.path("outcome").asString()).isEqualTo("OK");
    assertJson(
        line.path("filters"),
        "[{}, {'noneOf': [{'failed': true, 'search': 'é\\' outcome=OK\\r\\n{}'}]}, {'entitySearch': 'u0'}]");
    assertJson(
        line.path("ids"),
        "[{'event': '%s'}, {'user': 'u0'}, {'email': 'u0@test.example'}, {'project': 'p7'}]"
            .formatted(LOG.get(4).id()));
    assertThat(line.path("message").asString())
        .matches(
            "caller=\"token:\\w+\" type=query .* events=7 address=\"127.0.0.1\" filters=\"([^\"\\\\\\s]|\\\\.| )*\" ids=\"\\S+\"");
  }

  @Test
  void soDoAnExportAndASubscription() {
    client.export("jsonl", "minimum", LOG.get(6).timestamp()).ids();
    try (Subscriber subscriber =
        client.subscribe(
            Subscriber.Transport.WEBSOCKET,
            "subscription Follow($f: AuditEventFilter) { auditEventAdded(filter: $f) { node { id } } }",
            "f",
            QueryClient.between(LOG.get(0).second(), LOG.get(2).second()))) {
      subscriber.awaitEnding();
    }

    assertThat(lineOf("jsonl").path("events").intValue()).isEqualTo(4);
    assertJson(
        lineOf("jsonl").path("filters"),
        "[{'timestamp': {'minimum': '%s'}}]".formatted(LOG.get(6).timestamp()));
    assertThat(lineOf("Follow").path("events").intValue()).isEqualTo(2);
    assertThat(lineOf("Follow").path("address").asString()).isEqualTo("127.0.0.1");
    assertThat(lineOf("Follow").path("filters").asString()).contains(LOG.get(2).timestamp());
  }

  @Test
  void questionsThatDoNotFitAreCounted() {
    String fields =
        IntStream.range(0, 5)
            .mapToObj(
                "a%1$d: auditEventStats(filter: {actorIds: $ids, search: \"%1$d\"}) { count }"
                    ::formatted)
            .collect(Collectors.joining());
    client
        .query("query Long($ids: [ID!]) {" + fields + "}", "ids", List.of("x".repeat(30_000)))
        .data();

    JsonNode line = lineOf("Long");
    assertThat(Result.parse(line.path("filters").asString()).json()).hasSize(3);
    assertThat(line.path("omitted").intValue()).isEqualTo(2);
  }

  @Test
  void aRefusedTokenGetsOneLineForEachAddressAndIsNeverQuoted() {
    for (Map.Entry<String, Integer> guesser :
        List.of(Map.entry("192.0.2.1", 20), Map.entry("192.0.2.2", 1))) {
      for (int i = 0; i < guesser.getValue(); i++) {
        String[] headers = {
          "Authorization", "Bearer guess-" + i, "X-Forwarded-For", guesser.getKey()
        };
        assertThat(gateway.get("/export/audit-users.csv", headers).statusCode()).isEqualTo(401);
      }
    }
    assertThat(gateway.post("{\"query\": \"{ __typename }\"}").statusCode()).isEqualTo(401);

    assertThat(linesWith("type", "refused"))
        .allMatch(line -> line.path("outcome").asString().equals("UNAUTHENTICATED"))
        .allMatch(line -> line.path("caller").asString().matches("token:\\p{XDigit}{12}"))
        .map(line -> line.path("address").asString() + " " + line.path("suppressed"))
        .containsExactly("192.0.2.1 0", "192.0.2.2 19");
    assertThat(process.output()).doesNotContain("guess-", TOKEN);
  }
}
