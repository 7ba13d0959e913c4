package dev.auditgateway.auditlog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code indexedOnly}, on a log whose last two events are too new for the index. */
class IndexedOnlyIT {

  private static final Map<String, Object> INDEXED_ONLY = Map.of("indexedOnly", true);

  private final List<Event> indexed = Logs.steady(400);
  private final FakeTenant tenant = FakeUpstream.tenant(indexed);

  @TempDir private Path folder;

  private Gateway filledButForTwoEvents() {
    Gateway gateway = IndexedGateway.filled(tenant, folder);
    tenant.append(Event.at(1, Logs.now() - 5).with(Event.ACTOR, "newcomer"));
    tenant.append(Event.at(2, Logs.now() - 4));
    return gateway;
  }

  private long countOf(String key, String id) {
    return indexed.stream().filter(event -> event.named(key).contains(id)).count();
  }

  @ParameterizedTest
  @ValueSource(ints = {503, 401})
  void answersEveryKindOfQuestionWithNoCallWhileAPlainOneFails(int status) {
    try (Gateway gateway = filledButForTwoEvents()) {
      Client client = gateway.anonymously();
      tenant.tamper(usual -> FakeUpstream.error(status, "Down"));
      int calls = tenant.calls();

      assertThat(client.allIds("filter", INDEXED_ONLY)).isEqualTo(Event.ids(indexed));
      assertThat(client.allIds("filter", INDEXED_ONLY, "settledOnly", true))
          .isEqualTo(Event.ids(indexed));
      assertThat(client.allIds("filter", INDEXED_ONLY, "order", "NEWEST_FIRST"))
          .isEqualTo(Event.ids(Logs.newestFirst(indexed)));
      for (String format : List.of("csv", "jsonl", "xlsx")) {
        assertThat(client.export(format, "indexedOnly", "TRUE").ids())
            .isEqualTo(Event.ids(indexed));
      }
      client
          .query(
              """
              query($only: AuditEventFilter) {
                auditEventStats(filter: $only) { count }
                auditUser(id: "u1") { auditEvents(filter: $only) { totalCount } }
                _entities(representations: [{__typename: "Dataset", id: "d1"}]) {
                  ... on Dataset { name auditEvents(filter: $only) { totalCount } }
                }
                auditEntities(kinds: [USER], indexedOnly: true) { totalCount }
              }""",
              "only",
              INDEXED_ONLY)
          .assertData(
              """
              {'auditEventStats': {'count': 400}, 'auditUser': {'auditEvents': {'totalCount': %d}},
               '_entities': [{'name': 'name-d1', 'auditEvents': {'totalCount': %d}}],
               'auditEntities': {'totalCount': %d}}"""
                  .formatted(
                      countOf(Event.ACTOR, "u1"),
                      countOf("dataset_ids", "d1"),
                      indexed.stream()
                          .flatMap(event -> event.named(Event.ACTOR).stream())
                          .distinct()
                          .count()));
      assertThat(tenant.calls()).isEqualTo(calls);

      Result mixed =
          client.query(
              """
              { fresh: auditEventStats { count } stale: auditEventStats(filter: {indexedOnly: true}) { count }
                freshList: auditEntities(first: 0) { totalCount }
                staleList: auditEntities(kinds: [TENANT], indexedOnly: true) { totalCount }
                freshPage: auditEvents(last: 1) { nodes { id } } }""");
      assertThat(mixed.codes()).hasSize(3);
      assertThat(mixed.json().path("data"))
          .hasToString(
              "{\"fresh\":null,\"stale\":{\"count\":400},\"freshList\":null,\"staleList\":{\"totalCount\":2},\"freshPage\":null}");
    }
  }

  @Test
  void leavesOutWhatOnlyThePlatformHasEvenWhileItIsUp() {
    try (Gateway gateway = filledButForTwoEvents()) {
      Client client = gateway.anonymously();
      client
          .query(
              """
              { all: auditEventStats { count } held: auditEventStats(filter: {indexedOnly: true}) { count }
                known: auditEntities(search: "newcomer") { totalCount }
                stored: auditEntities(search: "newcomer", indexedOnly: true) { totalCount } }""")
          .assertData(
              "{'all': {'count': 402}, 'held': {'count': 400}, 'known': {'totalCount': 1}, 'stored': {'totalCount': 0}}");

      String end = client.page("filter", INDEXED_ONLY, "first", 1000).end();
      assertThat(client.allIds("after", end)).hasSize(2);
      String beyond = client.page("first", 1000).end();
      assertThat(client.allIds("filter", INDEXED_ONLY, "after", beyond)).isEmpty();
      assertThat(client.allIds("filter", INDEXED_ONLY, "order", "NEWEST_FIRST", "after", beyond))
          .hasSize(400);

      try (Subscriber subscriber =
          client.subscribe(Subscriber.Transport.SSE, Subscriber.FOLLOW, "filter", INDEXED_ONLY)) {
        subscriber.awaitLast().assertError("BAD_USER_INPUT", "`indexedOnly`", "subscription");
      }
    }
  }

  @Test
  void aPollerDoesNotPassAHeldEventThatIsDatedAfterTheIndexsEnd() {
    List<Event> log = new ArrayList<>(indexed);
    log.set(200, log.get(200).dated(Logs.now() + Logs.YEAR));

    try (Engine engine = IndexedGateway.filledEngine(FakeUpstream.tenant(log), folder)) {
      QueryClient client = engine.anonymously();
      assertThat(client.allIds("filter", INDEXED_ONLY)).hasSize(399);
      assertThat(client.allIds("filter", INDEXED_ONLY, "settledOnly", true))
          .isEqualTo(Event.ids(log));
    }
  }

  @Test
  void isAnErrorWithNoIndexAndBeforeTheIndexHasBegun() {
    assertRefused(Gateway.uncached().as(tenant), 400, "BAD_USER_INPUT", "audit.index.path");

    tenant.tamper(usual -> FakeUpstream.error(503, "Down"));
    try (Gateway gateway =
        IndexedGateway.start(tenant, folder, "logging.level.audit.index=error")) {
      assertRefused(gateway.anonymously(), 503, "UPSTREAM_UNAVAILABLE", "none of the log");
    }
  }

  private static void assertRefused(Client client, int status, String code, String cause) {
    for (String field :
        List.of(
            "auditEvents(filter: {indexedOnly: true}) { nodes { id } }",
            "auditEventStats(filter: {indexedOnly: true}) { count }",
            "auditEntities(indexedOnly: true) { totalCount }")) {
      client.query("{" + field + "}").assertError(code, cause);
    }
    client.export("csv", "indexedOnly", "true").assertRefused(status, code, cause);
  }
}
