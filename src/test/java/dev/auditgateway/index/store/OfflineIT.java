package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OfflineIT {

  @TempDir private Path folder;

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  @DisabledOnOs(OS.WINDOWS)
  void servesEveryFormatFromAReadOnlyFolderAndChangesNoByte(int version) throws IOException {
    Stores.copyOfSample(version, folder);
    Map<Path, String> before = Folders.contents(folder);
    for (Path file : before.keySet()) {
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("r--r--r--"));
    }
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("r-xr-xr-x"));

    try (Gateway gateway = IndexedGateway.offline(folder, "audit.privacy.erased-users=u2")) {
      Client client = gateway.anonymously();
      assertThat(client.allIds("first", 2)).containsExactly("A", "B", "late", "D", "C", "1969");
      assertThat(client.export("csv", "order", "NEWEST_FIRST").ids())
          .containsExactly("D", "C", "late", "B", "A", "1969");
      client
          .query(
              """
              { auditIndex { events completeBefore filling retainedFrom offline }
                auditEventStats { count groups(by: [], interval: MONTH) { nodes { count firstAt } } }
                untilTheIndexEnds: auditEventStats(filter: {timestamp: {minimum: "2023-10-01T00:00:00Z"}}) {
                  overTime(interval: MONTH, wholeRange: true) { start }
                }
                byText: auditEvents(filter: {search: "LEAVER 李 s1-renamed"}) { nodes { id actor { username } } }
                byErasedEmail: auditEvents(filter: {actorEmails: ["u2@test.example"]}) { totalCount }
                auditEntities(kinds: [USER]) { nodes { ... on User { id } } }
                auditUser(id: "absent") { id }
                auditEvent(id: "absent") { id } }""")
          .assertData(
              """
              {'auditIndex': {'events': 6, 'completeBefore': '2023-11-15T03:44:41Z', 'filling': false, 'retainedFrom': null, 'offline': true},
               'auditEventStats': {'count': 6, 'groups': {'nodes': [{'count': 5, 'firstAt': '2023-11-14T22:13:20Z'}, {'count': 1, 'firstAt': '1969-12-31T23:59:55Z'}]}},
               'untilTheIndexEnds': {'overTime': [{'start': '2023-10-01T00:00:00Z'}, {'start': '2023-11-01T00:00:00Z'}]},
               'byText': {'nodes': [{'id': 'B', 'actor': {'username': 'name-u1-renamed'}}]},
               'byErasedEmail': {'totalCount': 0},
               'auditEntities': {'nodes': [{'id': 'u1'}, {'id': 'u3'}]},
               'auditUser': null, 'auditEvent': null}""");
      try (Subscriber subscriber =
          client.subscribe(Subscriber.Transport.WEBSOCKET, Subscriber.FOLLOW)) {
        subscriber.awaitLast().assertError("BAD_USER_INPUT", "audit.index.offline");
      }
    } finally {
      Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
    }
    assertThat(Folders.contents(folder)).isEqualTo(before);
  }

  @Test
  void endsWithTheLastHeldEventAndCallsNoPlatformThatIsStillSet() throws IOException {
    List<Event> log = new ArrayList<>(Logs.steady(600));
    // More than a page of held events are dated after completeBefore.
    for (int i = 100; i < 500; i += 20) {
      log.set(i, log.get(i).dated(Logs.now() + Logs.YEAR + i));
    }
    FakeTenant tenant = FakeUpstream.tenant(log);
    IndexedGateway.fill(tenant, folder);
    tenant.append(Event.at(1, Logs.now()));
    Map<Path, String> before = Folders.contents(folder);
    int calls = tenant.calls();

    try (Gateway gateway =
        IndexedGateway.start(
            tenant,
            folder,
            "audit.index.offline=true",
            "audit.upstream.check-at-start=true",
            "audit.upstream.page-size=8",
            "audit.access.tokens=auditor")) {
      Client client = gateway.as("auditor");
      assertThat(client.count()).isEqualTo(600);
      assertThat(client.allIds()).isEqualTo(Event.ids(log));
      assertThat(client.allIds("order", "NEWEST_FIRST"))
          .isEqualTo(Event.ids(Logs.newestFirst(log)));
      assertThat(client.allIds("filter", Map.of("indexedOnly", true))).hasSize(580);
      assertThat(gateway.get("/export/audit-events.csv").statusCode()).isEqualTo(401);
    }
    assertThat(tenant.calls()).isEqualTo(calls);
    assertThat(Folders.contents(folder)).isEqualTo(before);
  }

  @Test
  void doesNotStartWithNothingToServeOrForAnyoneOnTheNetwork() throws IOException {
    Path absent = folder.resolve("absent");
    assertThatThrownBy(() -> IndexedGateway.offline(absent))
        .hasStackTraceContaining("holds no index to serve offline");
    assertThat(absent).doesNotExist();
    assertThatThrownBy(() -> IndexedGateway.offline(folder, "audit.index.path="))
        .hasStackTraceContaining("audit.index.offline needs an index");

    Stores.copyOfSample(3, folder);
    assertThatThrownBy(() -> IndexedGateway.offline(folder, "server.address=0.0.0.0"))
        .hasStackTraceContaining("With an offline index and no check on callers");
  }
}
