package dev.auditgateway.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Download;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What grants show where the index and the platform differ: deleted datasets and expired events.
 */
class IndexedGrantsIT {

  private static final long THEN = Logs.now() - Logs.HOUR;

  @TempDir private Path folder;

  private Gateway indexed(FakeTenant tenant, String... settings) {
    Gateway gateway =
        IndexedGateway.start(
            tenant,
            folder,
            Stream.concat(
                    Stream.of(
                        "audit.access.tokens=auditor",
                        "audit.access.grants.team.tokens=team",
                        "audit.access.grants.team.project-ids=p0",
                        "audit.live.poll-interval=30ms"),
                    Stream.of(settings))
                .toArray(String[]::new));
    IndexedGateway.soon()
        .until(
            () ->
                !gateway
                    .as("auditor")
                    .query("{ auditIndex { filling } }")
                    .data()
                    .at("/auditIndex/filling")
                    .asBoolean());
    return gateway;
  }

  @Test
  void theIndexRemembersWhereADeletedDatasetWas() {
    Event old = Event.at(1, THEN).with("trigger_ids", List.of("g0"));
    FakeTenant tenant = FakeUpstream.tenant(List.of(old));
    try (Gateway gateway = indexed(tenant);
        Subscriber live =
            gateway
                .as("team")
                .subscribe(
                    Transport.SSE,
                    Subscriber.FOLLOW,
                    "filter",
                    QueryClient.between(0, Logs.now() + Logs.HOUR))) {
      live.awaitIds(List.of(old.id()));
      tenant.describe("d0", Map.of());
      Event ofTheDataset =
          tenant.append(Event.at(2, Logs.now()).with("dataset_ids", List.of("d0")));
      tenant.append(Event.at(3, Logs.now()).with("dataset_ids", List.of("gone")));
      live.awaitIds(Event.ids(List.of(old, ofTheDataset)));
      Event ofItsStream = tenant.append(Event.at(4, Logs.now()).with("trigger_ids", List.of("g1")));

      List<String> expected = Event.ids(List.of(old, ofTheDataset, ofItsStream));
      live.awaitIds(expected);
      assertThat(gateway.as("team").allIds()).isEqualTo(expected);
      assertThat(
              gateway.as("team").allIds("first", 1, "filter", Map.of("streamIds", List.of("g1"))))
          .containsExactly(ofItsStream.id());
      assertThat(gateway.as("team").count()).isEqualTo(3);
    }
  }

  /** Offline, nothing is purged, so the expired event is still in the files. */
  @Test
  void anExpiredEventLeadsToNobody() {
    Map<String, Object> inProject = Map.of("project_ids", List.of("p0"));
    FakeTenant tenant =
        FakeUpstream.tenant(
            List.of(
                Event.of(1, THEN - 30 * Logs.DAY, "old_type", inProject).with(Event.ACTOR, "u1"),
                Event.of(2, THEN, "old_type", Map.of(Event.ACTOR, "u1")),
                Event.of(3, THEN, "login", inProject).with(Event.ACTOR, "u2")));
    indexed(tenant).close();

    try (Gateway gateway =
        indexed(tenant, "audit.index.offline=true", "audit.index.retention=7d")) {
      Result result =
          gateway
              .as("team")
              .query(
                  "{ auditIndex { events } auditUser(id: \"u1\") { id } auditEntities(kinds: [USER]) { nodes { ... on User { id } } } auditEventStats(filter: {eventTypes: [\"old_type\"]}) { count } }");

      result.assertData(
          "{'auditIndex': {'events': 1}, 'auditUser': null, 'auditEntities': {'nodes': [{'id': 'u2'}]}, 'auditEventStats': {'count': 0}}");
      assertThat(result.json().at("/extensions/warnings")).hasSize(1);
      assertWarnsBeforeRetention(gateway.as("team"));
    }
  }

  private static void assertWarnsBeforeRetention(Client client) {
    Map<String, Object> expired = QueryClient.between(THEN - 31 * Logs.DAY, THEN + 1);
    assertThat(
            client.tryPage("filter", expired).json().at("/extensions/warnings/0/code").asString())
        .isEqualTo("BEFORE_RETENTION");
    for (String format : List.of("csv", "xlsx", "jsonl")) {
      Download cut = client.export(format, "minimum", "2020-01-01T00:00:00Z");
      assertThat(cut.response().headers().allValues("Audit-Warning"))
          .containsExactly("BEFORE_RETENTION");
      assertThat(cut.ids()).hasSize(1);
    }
    Download empty = client.export("jsonl", "maximum", "2020-01-01T00:00:00Z");
    assertThat(empty.response().headers().allValues("Audit-Warning"))
        .containsExactly("BEFORE_RETENTION");
    assertThat(empty.ids()).isEmpty();
    Download whole = client.export("csv", "minimum", Instant.ofEpochSecond(THEN).toString());
    assertThat(whole.response().headers().allValues("Audit-Warning")).isEmpty();
    assertThat(whole.ids()).hasSize(1);
  }
}
