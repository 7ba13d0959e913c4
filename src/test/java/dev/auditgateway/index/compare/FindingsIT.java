package dev.auditgateway.index.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.Stores;
import dev.auditgateway.index.store.backup.IndexBackup;
import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Client;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What callers see of the events that the platform has changed or removed. */
class FindingsIT {

  private static final Map<String, Object> CHANGED = Map.of("findings", List.of("CHANGED"));
  private static final Map<String, Object> REMOVED = Map.of("findings", List.of("REMOVED"));

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  @TempDir private Path folder;

  /** The events alternate between the projects p0 and p1. The one numbered 7 is irregular. */
  private final List<Event> log =
      new ArrayList<>(
          IntStream.range(0, 10)
              .mapToObj(
                  i ->
                      Event.at(i, clock.second() - 20 * Logs.DAY + i * Logs.DAY + Logs.HOUR)
                          .with("project_ids", List.of("p" + i % 2))
                          .with("user_ids", List.of(i == 7 ? "u".repeat(2000) : "u1")))
              .toList());

  private final FakeTenant tenant = FakeUpstream.tenant(log);

  private void assertMatches(QueryClient client, Map<String, Object> filter, int... numbers) {
    List<String> ids = IntStream.of(numbers).mapToObj(i -> log.get(i).id()).toList();
    assertThat(client.allIds("filter", filter, "first", 2)).isEqualTo(ids);
    assertThat(client.allIds("filter", filter, "order", "NEWEST_FIRST"))
        .containsExactlyInAnyOrderElementsOf(ids);
    client
        .query("query($f: AuditEventFilter) { auditEventStats(filter: $f) { count } }", "f", filter)
        .assertData("{'auditEventStats': {'count': %d}}".formatted(ids.size()));
  }

  @Test
  void findingsAreShownAndFilteredByThroughALateEventGrantsARestoreAndARetention(
      @TempDir Path backup) throws IOException {
    Event late = log.get(1);
    tenant.edit(events -> events.remove(late));
    try (Engine engine = engines.reconciling(tenant, folder, "logging.level.audit.index=error")) {
      IndexedGateway.awaitFirstReconciliation(engine);
      assertMatches(engine.anonymously(), CHANGED);
      List<Event> changed = List.of(log.get(2), log.get(5), log.get(7));
      tenant.edit(
          events ->
              events.replaceAll(event -> changed.contains(event) ? event.with("x", 1) : event));
      IndexedGateway.awaitReconciled(engine);
      tenant.edit(events -> events.removeIf(event -> event.id().equals(log.get(5).id())));
      tenant.edit(events -> events.remove(log.get(8)));
      IndexedGateway.awaitReconciled(engine);
      tenant.edit(events -> events.add(1, late)); // This stores all the later events again.
      IndexedGateway.awaitEvents(engine, 10);

      QueryClient auditor = engine.anonymously();
      assertThat(
              auditor.query("{ auditEvents { nodes { findings } } }").data().findValues("findings"))
          .map(found -> found.toString().replaceAll("\\W+", " ").strip())
          .containsExactly(
              "", "", "CHANGED", "", "", "CHANGED REMOVED", "", "CHANGED", "REMOVED", "");
      auditor
          .query("{ auditEvent(id: \"%s\") { findings details } }".formatted(log.get(2).id()))
          .assertData("{'auditEvent': {'findings': ['CHANGED'], 'details': {}}}");
      assertMatches(auditor, CHANGED, 2, 5, 7);
      assertMatches(auditor, REMOVED, 5, 8);
      assertMatches(auditor, Map.of("findings", List.of("REMOVED", "CHANGED")), 2, 5, 7, 8);
      assertMatches(auditor, Map.of("findings", List.of()));
      assertMatches(auditor, Map.of("anyOf", List.of(CHANGED), "noneOf", List.of(REMOVED)), 2, 7);
      assertMatches(engine.grantedOnly("p0"), CHANGED, 2);
      assertMatches(engine.grantedOnly("p1"), REMOVED, 5);
      IndexBackup.run(folder, backup, (copied, total) -> {});
    }

    try (Gateway restored =
        engines.filledGateway(
            tenant, backup, "audit.index.retention=16d", "logging.level.audit.index=error")) {
      Client client = restored.anonymously();
      assertMatches(client, CHANGED, 5, 7);
      assertThat(client.export("csv", "findings", "removed").ids())
          .containsExactly(log.get(5).id(), log.get(8).id());
      assertThat(client.export("jsonl", "findings", "removed").lines())
          .map(line -> line.path("findings").toString())
          .containsExactly("[\"CHANGED\",\"REMOVED\"]", "[\"REMOVED\"]");
      try (Subscriber live =
          client.subscribe(Subscriber.Transport.SSE, Subscriber.FOLLOW, "filter", CHANGED)) {
        live.awaitLast().assertError("BAD_USER_INPUT", "a new event has none");
      }
    }
  }

  @Test
  void whatAnEarlierReleaseOnlyLoggedIsAFindingToo() throws IOException {
    try (Engine engine = engines.offline(Stores.copyOfSample(3, folder))) {
      assertThat(engine.anonymously().allIds("filter", CHANGED)).containsExactly("B");
      assertThat(engine.anonymously().allIds("filter", REMOVED)).containsExactly("C");
    }
  }

  @Test
  void withNoIndexAnEventHasNoneAndAFilterOnThemIsAnError() {
    Client client = Gateway.uncached().as(tenant);

    client
        .query("{ auditEvents(first: 1) { nodes { findings } } }")
        .assertData("{'auditEvents': {'nodes': [{'findings': []}]}}");
    client.tryPage("filter", CHANGED).assertError("BAD_USER_INPUT", "needs an index");
    client
        .query("{ auditEventStats(filter: {noneOf: [{findings: [REMOVED]}]}) { count } }")
        .assertError("BAD_USER_INPUT", "needs an index");
    client.export("zip", "findings", "CHANGED").assertRefused(400, "BAD_USER_INPUT", "an index");
    client.exportGroups("csv", "findings", "CHANGED").assertRefused(400, "BAD_USER_INPUT");
  }
}
