package dev.auditgateway.index.store;

import static dev.auditgateway.index.store.IndexFormatTest.ENDPOINT;
import static dev.auditgateway.index.store.Stores.copyOfSample;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import mockwebserver3.MockWebServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Serves the samples that {@link IndexFormatTest} describes. */
class IndexFormatIT {

  @TempDir private Path folder;

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void opensWholeThoughThePlatformIsOutOfReach(int version) throws IOException {
    try (MockWebServer proxy =
            FakeUpstream.serve(request -> FakeUpstream.error(403, "No way out"));
        Gateway gateway =
            Gateway.start(
                "REINFER_ENDPOINT=" + ENDPOINT + "/api/v1/",
                "REINFER_TOKEN=unused",
                "audit.upstream.proxy=" + FakeUpstream.urlOf(proxy),
                "audit.index.path=" + copyOfSample(version, folder),
                "logging.level.audit.index=error")) {
      gateway
          .anonymously()
          .query(
              """
          query($all: AuditEventFilter, $byEmail: AuditEventFilter, $byText: AuditEventFilter) {
            auditIndex { events completeBefore }
            forward: auditEvents(filter: $all) { nodes { id } }
            backward: auditEvents(filter: $all, order: NEWEST_FIRST) { nodes { id } }
            byEmail: auditEvents(filter: $byEmail) { nodes { id } }
            byText: auditEvents(filter: $byText) { totalCount nodes { id } }
            auditEventStats(filter: $all) { byDataset { dataset { name } count } }
            auditEvent(id: "B") {
              eventType timestamp details actor { username tenant { name } } users { id } projects { name }
              sources { title } streams { dataset { name } } tenants { id }
            }
          }""",
              "all",
              QueryClient.between(0, 1_700_001_000),
              "byText",
              Map.of(
                  "search",
                  "LEAVER 李 s1-renamed",
                  "timestamp",
                  Map.of("maximum", "2023-11-15T00:00:00Z")),
              "byEmail",
              Map.of(
                  "actorEmails",
                  List.of("U2@test.example"),
                  "timestamp",
                  Map.of("maximum", "2023-11-15T00:00:00Z")))
          .assertData(
              """
              {'auditIndex': {'events': 6, 'completeBefore': '2023-11-15T03:44:41Z'},
               'forward': {'nodes': [{'id': 'A'}, {'id': 'B'}, {'id': 'late'}, {'id': 'D'}, {'id': 'C'}, {'id': '1969'}]},
               'backward': {'nodes': [{'id': 'D'}, {'id': 'C'}, {'id': 'late'}, {'id': 'B'}, {'id': 'A'}, {'id': '1969'}]},
               'byEmail': {'nodes': [{'id': 'late'}, {'id': 'C'}]},
               'byText': {'totalCount': 1, 'nodes': [{'id': 'B'}]},
               'auditEventStats': {'byDataset': [{'dataset': {'name': 'name-d1-renamed'}, 'count': 3}, {'dataset': {'name': null}, 'count': 1}]},
               'auditEvent': {'eventType': 'export', 'timestamp': '2023-11-14T22:13:30Z', 'details': {'note': 'Léaver 李', 'rows': 7},
                 'actor': {'username': 'name-u1-renamed', 'tenant': {'name': 'name-t0-renamed'}}, 'users': [{'id': 'u3'}],
                 'projects': [{'name': 'name-p1-renamed'}], 'sources': [{'title': 'Title s1'}],
                 'streams': [{'dataset': {'name': 'name-d0-renamed'}}], 'tenants': [{'id': 't1'}]}}
              """);
    }
  }

  @Test
  void aClaimOnTheFutureThatAnEarlierReleaseMadeIsWithdrawn() throws IOException {
    List<Event> log = new ArrayList<>(Logs.steady(100));
    FakeTenant tenant = FakeUpstream.tenant(log);
    IndexedGateway.fill(tenant, folder);
    IndexFolderTest.changeCommitData(
        folder, "completeBefore", String.valueOf(Logs.now() + Logs.YEAR));
    log.add(tenant.append(Event.at(1, Logs.now() - 1_000)));

    try (Engine engine = IndexedGateway.filledEngine(tenant, folder)) {
      IndexedGateway.assertHolds(engine, log);
      tenant.append(Event.at(2, Logs.now()));
      assertThat(engine.anonymously().count()).isEqualTo(102);
    }
  }
}
