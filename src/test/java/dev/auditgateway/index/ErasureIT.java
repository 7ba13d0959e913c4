package dev.auditgateway.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.backup.IndexBackup;
import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Client;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Result;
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
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class ErasureIT {

  private static final String ERASED = "audit.privacy.erased-users=u1";
  private static final String[] TRACES = {"Quillfeather", "qxf-login", "zzyzx", "Formername"};
  private static final String USER = "id username displayName email tenant { id }";
  private static final String ONLY_AN_ID =
      "{'id': 'u1', 'username': null, 'displayName': null, 'email': null, 'tenant': null}";

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>(Logs.steady(600));
  private final FakeTenant tenant = FakeUpstream.tenant(log);

  @TempDir private Path folder;
  @TempDir private Path backup;

  private void callThem(String name) {
    tenant.describe(
        "u1", Map.of("display_name", name, "username", "qxf-login", "email", "zzyzx@test.example"));
  }

  private Event act(int serial, long second) {
    Event event = tenant.append(Event.at(serial, second).with(Event.ACTOR, "u1"));
    log.add(event);
    return event;
  }

  private void backUp() throws IOException {
    IndexBackup.run(folder, backup, (copied, total) -> {});
  }

  @Test
  void noFileOfTheIndexOrOfAnOldBackupHasAnyVersionOfTheirName(CapturedOutput output)
      throws IOException {
    callThem("Synthetic Formername");
    tenant.withClockAhead(-1_000);
    IndexedGateway.fill(tenant, folder);
    callThem("Synthetic Quillfeather");
    act(1, Logs.now() - 900);
    tenant.withClockAhead(-500);
    IndexedGateway.fill(tenant, folder);
    backUp();
    assertThat(Folders.textsIn(folder, TRACES)).containsExactly(TRACES);
    assertThat(Folders.textsIn(backup, TRACES)).containsExactly(TRACES);

    tenant.withClockAhead(0).tamper(usual -> FakeUpstream.error(503, "Down"));
    try (Engine engine =
        engines.reconciling(
            tenant, folder, ERASED + ",mistyped", "logging.level.audit.index=info")) {
      IndexedGateway.soon()
          .until(() -> output.getAll().contains("No event in the index names 1 of"));
      assertThat(output).contains("The index's files have no description of the 2 erased user(s).");
      assertThat(Folders.textsIn(folder, TRACES)).isEmpty();

      act(2, Logs.now() - 300);
      tenant.tamper(usual -> usual);
      IndexedGateway.awaitReconciled(engine);
      IndexedGateway.assertHolds(engine, log);
      backUp();
    }
    assertThat(Folders.textsIn(folder, TRACES)).isEmpty();
    assertThat(Folders.textsIn(backup, TRACES)).isEmpty();
    assertThat(Folders.textsIn(backup, "name-u2")).isNotEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theyHaveOnlyAnIdEverywhere(boolean hasIndex) {
    callThem("Synthetic Quillfeather");
    if (hasIndex) {
      IndexedGateway.fill(tenant, folder);
    }
    Event unindexed = act(1, Logs.now() - 5);
    List<Event> theirs =
        log.stream().filter(event -> event.named(Event.ACTOR).contains("u1")).toList();

    try (Gateway gateway =
        IndexedGateway.start(
            tenant,
            folder,
            ERASED,
            "audit.index.path=" + (hasIndex ? folder : ""),
            "audit.cache.ttl=1m",
            "audit.limits.lookup-calls=1",
            "audit.live.poll-interval=50ms")) {
      Client client = gateway.anonymously();
      for (int cachedOrNot = 0; cachedOrNot < 2; cachedOrNot++) {
        assertHiddenFromQueries(client, theirs);
      }
      for (String format : List.of("csv", "jsonl")) {
        assertThat(client.export(format, "actorIds", "u1").text())
            .contains(unindexed.id(), theirs.get(0).id())
            .doesNotContain(TRACES);
      }

      try (Subscriber subscriber =
          client.subscribe(
              Subscriber.Transport.WEBSOCKET,
              "subscription($filter: AuditEventFilter) { auditEventAdded(filter: $filter) { node { id actor { %s } } } }"
                  .formatted(USER),
              "filter",
              Map.of(
                  "actorIds",
                  List.of("u1"),
                  "timestamp",
                  Map.of("minimum", log.get(0).timestamp())))) {
        subscriber.awaitIds(Event.ids(theirs));
        Event polled = act(2, Logs.now());
        IndexedGateway.soon().until(() -> subscriber.ids().contains(polled.id()));
        assertThat(subscriber.results())
            .map(result -> result.data().at("/auditEventAdded/node/actor"))
            .containsOnly(Result.parse(ONLY_AN_ID.replace('\'', '"')).json());
      }
    }
  }

  private static void assertHiddenFromQueries(Client client, List<Event> theirs) {
    client
        .query(
            "{ _entities(representations: [{__typename: \"User\", id: \"u1\"}]) { ... on User { %s } } }"
                .formatted(USER))
        .assertData("{'_entities': [" + ONLY_AN_ID + "]}");
    client
        .query(
            """
            { auditUser(id: "u1") { ...user auditEvents { totalCount } }
              first: auditEvents(first: 1, filter: {actorIds: "u1"}) { nodes { actor { ...user } } }
              last: auditEvents(last: 1) { nodes { actor { ...user } } }
              auditEventStats(filter: {actorIds: "u1"}) { byActor { actor { ...user } } }
              byName: auditEvents(filter: {search: "quillfeather"}) { totalCount nodes { id } }
              byEmail: auditEvents(filter: {actorEmails: "zzyzx@test.example"}) { totalCount nodes { id } }
              auditEntities(search: "zzyzx") { totalCount }
            } fragment user on User { %s }"""
                .formatted(USER))
        .assertData(
            """
            {'auditUser': {'id': 'u1', 'username': null, 'displayName': null, 'email': null, 'tenant': null,
               'auditEvents': {'totalCount': %2$d}},
             'first': {'nodes': [{'actor': %1$s}]}, 'last': {'nodes': [{'actor': %1$s}]},
             'auditEventStats': {'byActor': [{'actor': %1$s}]},
             'byName': {'totalCount': 0, 'nodes': []}, 'byEmail': {'totalCount': 0, 'nodes': []},
             'auditEntities': {'totalCount': 0}}"""
                .formatted(ONLY_AN_ID, theirs.size()));
  }
}
