package dev.auditgateway.auditlog;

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
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** What callers get from a filled index, and what it costs. */
class IndexedAnswersIT {
  private static final String EVERYTHING =
      """
      id eventType timestamp details actorTenant { name }
      actor { id email username displayName tenant { name } } users { email }
      datasets { id name title project { name tenant { name } } } projects { name } tenants { name }
      sources { name title project { name } } streams { name title dataset { name project { name } } }
      """;
  private static final String LONG = "x".repeat(40_000);
  private static final long AN_HOUR_AGO = Logs.now() - Logs.HOUR;

  /** The last is dated in the future, so it is never settled, and stays unindexed. */
  private static final List<Event> LOG = log();

  private static FakeTenant tenant;
  private static Gateway gateway;
  private static Client client;

  private static List<Event> log() {
    List<Event> log = new ArrayList<>(Logs.of(Logs.Shape.STEADY, 3_000, AN_HOUR_AGO - 1, 1));
    Map<String, Object> details =
        new HashMap<>(
            Map.of(
                "text",
                "Léaver 李 \uD83D\uDE00 \n \"",
                "exact",
                new BigDecimal("0.10000000000000000000001"),
                "nested",
                Map.of("a", List.of(1, true))));
    details.put("nothing", null);
    log.add(
        100,
        Event.of(
            1,
            log.get(100).second(),
            "delete_dataset",
            Map.of(Event.ACTOR, "leaver", "dataset_ids", List.of("gone1", "d1", "d1"))));
    log.add(200, Event.of(2, log.get(200).second(), "odd", details));
    log.add(
        300,
        Event.of(
            3,
            log.get(300).second(),
            LONG,
            Map.of(Event.ACTOR, "u1", "dataset_ids", List.of(LONG, "d1"))));
    log.add(
        400,
        new Event("opaque id", log.get(400).second(), "odd", Map.of("large", "y".repeat(300_000))));
    log.add(0, Event.at(4, 1).dated(-Logs.DAY));
    log.add(
        Event.of(5, Logs.now() + Logs.HOUR, "delete_user", Map.of("user_ids", List.of("leaver"))));
    return log;
  }

  @BeforeAll
  static void fill(@TempDir Path folder) {
    tenant = FakeUpstream.tenant(LOG);
    gateway =
        IndexedGateway.filled(
            tenant,
            folder,
            "audit.limits.operation-calls=3",
            "audit.limits.page-calls=2",
            "audit.limits.lookup-calls=2");
    client = gateway.anonymously();
  }

  @AfterAll
  static void stop() {
    gateway.close();
  }

  @AfterEach
  void mendThePlatform() {
    tenant.tamper(usual -> usual);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{ auditEvents(first: 1000) { nodes { EVERYTHING } pageInfo { hasNextPage hasPreviousPage } } }",
        "{ auditEvents(last: 200) { totalCount nodes { EVERYTHING } pageInfo { hasNextPage hasPreviousPage } } }",
        "{ auditEvents(last: 3, order: NEWEST_FIRST) { nodes { EVERYTHING } } }",
        "{ auditEvents(filter: {datasetIds: [\"LONG\"]}) { totalCount nodes { EVERYTHING } } }",
        "{ auditEvents(first: 1000, filter: {datasetIds: [\"d1\"], excludeEventTypes: [\"LONG\"]}) { totalCount nodes { id } } }",
        "{ auditEvents(filter: {datasetIds: []}) { totalCount nodes { id } pageInfo { hasNextPage } } }",
        "{ auditEvents(first: 0) { nodes { id } pageInfo { hasNextPage } } }",
        """
    { auditEventStats { count byEventType { eventType count } byActor { actor { email tenant { name } } count }
        byDataset { dataset { name project { name } } count } byProject { project { name } count }
        overTime(interval: MONTH, timeZone: "Asia/Kathmandu") { start count } } }""",
        "{ auditEvents(first: 30) { nodes { actor { auditEvents(first: 4, order: NEWEST_FIRST) { totalCount nodes { id } } } } } }",
        "{ _entities(representations: [{__typename: \"Dataset\", id: \"d3\"}]) { ... on Dataset { title project { name } auditEvents(first: 5) { nodes { id } } } } }"
      })
  void answersAsAGatewayWithNoIndexDoesWithinThreeCalls(String template) {
    String query = template.replace("EVERYTHING", EVERYTHING).replace("LONG", LONG);

    assertThat(client.query(query).data())
        .isEqualTo(Gateway.uncached().as(tenant).query(query).data());
  }

  @Test
  void aPageWithItsCountAndHistoriesTakesOneCall() {
    assertThat(
            tenant.callsFor(
                () ->
                    client
                        .query(
                            """
        { auditEvents(first: 5, filter: {eventTypes: ["delete_dataset"]}) { totalCount nodes { datasets { auditEvents(first: 1000) { totalCount nodes { id } } } } } }
        """)
                        .data()))
        .isOne();
  }

  @ParameterizedTest
  @ValueSource(strings = {"OLDEST_FIRST", "NEWEST_FIRST"})
  void pagesAreFullAndTheLastOneSaysSo(String order) {
    int matches =
        (int) LOG.stream().filter(event -> event.named(Event.ACTOR).contains("u7")).count();
    Map<String, Object> filter = Map.of("actorIds", List.of("u7"));

    assertThat(client.pages("order", order, "filter", filter, "first", matches))
        .extracting(page -> page.ids().size())
        .containsExactly(matches);
    assertThat(client.pages("order", order, "filter", filter, "first", matches - 1))
        .extracting(page -> page.ids().size())
        .containsExactly(matches - 1, 1);
  }

  @Test
  void whatItCoversIsAnsweredWhileThePlatformIsDownAndTheRestFails() {
    tenant.tamper(usual -> FakeUpstream.error(418, "Down"));
    Map<String, Object> past = QueryClient.between(0, AN_HOUR_AGO);
    List<Event> held = LOG.subList(0, LOG.size() - 1);

    assertThat(
            tenant.callsFor(
                () -> {
                  assertThat(client.allIds("filter", past, "first", 1000))
                      .isEqualTo(Event.ids(held));
                  assertThat(client.allIds("filter", past, "first", 1000, "order", "NEWEST_FIRST"))
                      .isEqualTo(Event.ids(Logs.newestFirst(held)));
                  client
                      .query(
                          "query($past: AuditEventFilter) { auditEventStats(filter: $past) { count } }",
                          "past",
                          past)
                      .assertData("{'auditEventStats': {'count': " + held.size() + "}}");
                  client
                      .query(
                          """
          query($absent: ID!) {
            held: auditEvent(id: "opaque id") { eventType }
            absent: auditEvent(id: $absent) { id }
            atAnotherTime: auditEvent(id: "opaque id", timestamp: "2020-01-01T00:00:00Z") { id }
            _entities(representations: [{__typename: "User", id: "leaver"}]) { ... on User { username } }
          }""",
                          "absent",
                          Event.at(99, AN_HOUR_AGO).id())
                      .assertData(
                          "{'held': {'eventType': 'odd'}, 'absent': null, 'atAnotherTime': null, '_entities': [{'username': 'name-leaver'}]}");
                }))
        .isZero();
    client.query("{ auditEventStats { count } }").assertError("UPSTREAM_ERROR");
    client.tryPage("order", "NEWEST_FIRST").assertError("UPSTREAM_ERROR");
    client
        .tryPage("filter", Map.of("eventTypes", List.of("delete_dataset")))
        .assertError("UPSTREAM_ERROR");
  }

  @Test
  void remembersSomeoneWhomThePlatformNoLongerDescribes() {
    tenant.tamper(
        usual ->
            FakeUpstream.json(
                200, FakeUpstream.bodyOf(usual).replace("\"users\":", "\"formerly\":")));

    client
        .query("{ auditEvents(last: 1) { nodes { users { username } } } }")
        .assertData("{'auditEvents': {'nodes': [{'users': [{'username': 'name-leaver'}]}]}}");
    client
        .query(
            "query($id: ID!) { auditEvent(id: $id) { users { username } } }",
            "id",
            LOG.get(LOG.size() - 1).id())
        .assertData("{'auditEvent': {'users': [{'username': 'name-leaver'}]}}");
  }

  @Test
  void anEntityThatTheLogNeverDescribesHasOnlyItsId() {
    client
        .query(
            "{ _entities(representations: [{__typename: \"User\", id: \"nobody\"}]) { ... on User { id email } } }")
        .assertData("{'_entities': [{'id': 'nobody', 'email': null}]}");
  }

  @Test
  void aSubscriptionCatchesUpFromTheIndex() {
    String cursor = client.page("first", 2).end();
    List<Event> exports =
        LOG.stream()
            .skip(2)
            .filter(event -> Set.of("export", "delete_user").contains(event.type()))
            .toList();
    int calls = tenant.calls();

    try (Subscriber subscriber =
        client.subscribe(
            Subscriber.Transport.WEBSOCKET,
            Subscriber.FOLLOW,
            "after",
            cursor,
            "filter",
            Map.of("eventTypes", List.of("export", "delete_user")))) {
      subscriber.awaitIds(Event.ids(exports));
    }
    assertThat(tenant.requests().subList(calls, tenant.calls()))
        .isNotEmpty()
        .allMatch(
            request ->
                Instant.parse(request.at("/filter/timestamp/minimum").asString()).getEpochSecond()
                    > AN_HOUR_AGO);
  }

  @Test
  void saysHowMuchItHolds() {
    JsonNode status = IndexedGateway.status(gateway);

    assertThat(status.path("events").asInt()).isEqualTo(LOG.size() - 1);
    assertThat(Instant.parse(status.path("completeBefore").asString()).getEpochSecond())
        .isBetween(AN_HOUR_AGO + Logs.HOUR - 125, Logs.now() - 120);
    Gateway.uncached()
        .anonymously()
        .query("{ auditIndex { events } }")
        .assertData("{'auditIndex': null}");
  }
}
