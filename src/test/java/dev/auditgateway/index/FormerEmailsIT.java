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
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The user u0 changes their email, and each time does something in the project p0. */
class FormerEmailsIT {

  private static final String USER = "{ auditUser(id: \"u0\") { email formerEmails } }";

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<String> theirEvents = new ArrayList<>();
  private final FakeTenant tenant =
      FakeUpstream.tenant(List.of(Event.at(99, clock.second() - Logs.DAY).with(Event.ACTOR, "u1")));
  @TempDir private Path folder;

  private void actAs(String email) {
    tenant.describe("u0", Map.of("email", email));
    Event event = Event.at(theirEvents.size(), clock.second()).with("project_ids", List.of("p0"));
    theirEvents.add(tenant.append(event).id());
  }

  private void index(String... emails) {
    try (Engine engine = engines.start(tenant, folder, "audit.index.sync-interval=1s")) {
      for (String email : emails) {
        actAs(email);
        clock.advance(Duration.ofMinutes(3));
        IndexedGateway.awaitEvents(engine, 1 + theirEvents.size());
      }
    }
  }

  private static void assertFinds(QueryClient client, String email, List<String> ids) {
    for (Map<String, Object> filter :
        List.<Map<String, Object>>of(
            Map.of("actorEmails", List.of(email)), Map.of("search", email))) {
      assertThat(client.allIds("filter", filter)).as("%s", filter).isEqualTo(ids);
      client
          .query(
              "query($f: AuditEventFilter) { auditEventStats(filter: $f) { count } }", "f", filter)
          .assertData("{'auditEventStats': {'count': %d}}".formatted(ids.size()));
    }
    assertThat(
            client
                .query("query($s: String) { auditEntities(search: $s) { totalCount } }", "s", email)
                .data()
                .at("/auditEntities/totalCount")
                .asInt())
        .isEqualTo(ids.isEmpty() ? 0 : 1);
  }

  @Test
  void eachOtherEmailIsKeptOnceAndTheLatestComesFirst() {
    index("a@x.example", "b@x.example", "B@x.example", "", "c@x.example", "a@x.example");

    try (Engine engine = engines.offline(folder)) {
      engine
          .anonymously()
          .query(USER)
          .assertData(
              "{'auditUser': {'email': 'a@x.example', 'formerEmails': ['c@x.example', 'B@x.example']}}");
    }
  }

  @Test
  void aFormerEmailFindsAllTheirEventsIndexedOrNotForThoseWhoMaySeeIt() {
    index("first@x.example", "second@x.example");
    try (Gateway gateway =
        engines.gateway(
            tenant,
            folder,
            "audit.live.poll-interval=30ms",
            "audit.access.tokens=auditor",
            "audit.access.grants.team.tokens=team",
            "audit.access.grants.team.project-ids=p0",
            "audit.access.grants.other.tokens=other",
            "audit.access.grants.other.project-ids=p1",
            "audit.access.grants.blind.tokens=blind",
            "audit.access.grants.blind.project-ids=*",
            "audit.access.grants.blind.personal-data=false")) {
      Client auditor = gateway.as("auditor");
      IndexedGateway.soon()
          .until(
              () ->
                  !auditor.query("{ auditIndex { filling } }").data().toString().contains("true"));
      try (Subscriber live =
          auditor.subscribe(
              Subscriber.Transport.SSE,
              "subscription { auditEventAdded { node { actor { formerEmails } } } }")) {
        tenant.awaitCalls(3);
        actAs("third@x.example");
        IndexedGateway.soon().until(() -> !live.results().isEmpty());
        assertThat(live.results().get(0).data().findValue("formerEmails").toString())
            .isEqualTo("[\"second@x.example\",\"first@x.example\"]");
      }

      for (String email : List.of("FIRST@x.example", "second@x.example")) {
        assertFinds(auditor, email, theirEvents);
        assertFinds(gateway.as("team"), email, theirEvents);
        assertFinds(gateway.as("other"), email, List.of());
        assertFinds(gateway.as("blind"), email, List.of());
      }
      assertThat(
              gateway
                  .as("blind")
                  .query("{ auditEvents { nodes { actor { formerEmails } } } }")
                  .data()
                  .findValues("formerEmails"))
          .hasSize(4)
          .allMatch(emails -> emails.isEmpty());
      auditor
          .query("{ auditUserByEmail(email: \"first@x.example\") { id } }")
          .assertData("{'auditUserByEmail': null}");
    }
  }

  @Test
  void aBackupHasThemUntilAnErasureTakesThemOutOfTheFiles(@TempDir Path backup) throws IOException {
    index("first@x.example", "second@x.example");
    IndexBackup.run(folder, backup, (copied, total) -> {});
    assertThat(Folders.textsIn(backup, "first@")).isNotEmpty();
    try (Engine restored = engines.offline(backup)) {
      assertFinds(restored.anonymously(), "first@x.example", theirEvents);
    }
    try (Engine unpurged = engines.offline(backup, "audit.privacy.erased-users=u0")) {
      assertFinds(unpurged.anonymously(), "first@x.example", List.of());
    }

    try (Engine engine = engines.filled(tenant, folder, "audit.privacy.erased-users=u0")) {
      engine
          .anonymously()
          .query(USER)
          .assertData("{'auditUser': {'email': null, 'formerEmails': []}}");
    }
    IndexBackup.run(folder, backup, (copied, total) -> {});
    assertThat(Folders.textsIn(folder, "first@", "second@")).isEmpty();
    assertThat(Folders.textsIn(backup, "first@", "second@")).isEmpty();
  }

  @Test
  void withNoIndexThereAreNoneWhateverThePlatformSays() {
    actAs("first@x.example");
    tenant.describe("u0", Map.of("email", "second@x.example", "former_emails", "forged@x.example"));

    Engine.uncached()
        .as(tenant)
        .query(USER)
        .assertData("{'auditUser': {'email': 'second@x.example', 'formerEmails': []}}");
  }
}
