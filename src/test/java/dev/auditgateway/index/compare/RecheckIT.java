package dev.auditgateway.index.compare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.ConnectionPage;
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
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** What happens to the log after it has been copied. */
@ExtendWith(OutputCaptureExtension.class)
class RecheckIT {
  private static final String[] EAGER = {
    "audit.index.sync-interval=1s", "audit.index.recheck-interval=1s"
  };

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log =
      new ArrayList<>(Logs.of(Logs.Shape.STEADY, 600, clock.second() - 200, 1));
  private final FakeTenant tenant = FakeUpstream.tenant(log);

  @TempDir private Path folder;

  private void file(int index, Event event) {
    log.add(index, event);
    tenant.edit(events -> events.add(index, event));
  }

  @Test
  void filesLateEventsInTheirPlacesAndStoredCursorsStillResume(CapturedOutput output) {
    try (Engine engine = engines.filled(tenant, folder, EAGER)) {
      QueryClient client = engine.anonymously();
      ConnectionPage forward = client.page("first", 600);
      ConnectionPage backward = client.page("first", 600, "order", "NEWEST_FIRST");

      file(531, Event.at(1, log.get(530).second()));
      file(531, Event.at(2, log.get(530).second()));
      file(0, Event.at(3, log.get(0).second() - 5));
      file(log.size(), Event.at(4, clock.second() - Logs.HOUR));
      IndexedGateway.awaitEvents(engine, 604);

      IndexedGateway.assertHolds(engine, log);
      assertThat(client.allIds("order", "NEWEST_FIRST"))
          .isEqualTo(Event.ids(Logs.newestFirst(log)));
      assertThat(client.count()).isEqualTo(604);
      for (int i : List.of(0, 67, 68, 69, 70, 529, 530, 531, 599)) {
        assertResumes(client, "OLDEST_FIRST", forward, i, Event.ids(log));
        assertResumes(client, "NEWEST_FIRST", backward, i, Event.ids(Logs.newestFirst(log)));
      }
      await().until(() -> engine.anomalies("late_event") == 4);
      assertThat(output).contains("appeared late");
    }
  }

  private static void assertResumes(
      QueryClient client, String order, ConnectionPage stored, int edge, List<String> all) {
    assertThat(
            client.page("order", order, "first", 1000, "after", stored.cursors().get(edge)).ids())
        .isEqualTo(all.subList(all.indexOf(stored.ids().get(edge)) + 1, all.size()));
  }

  @Test
  void aLateEventAtTheEndDoesNotMakeItsNeighboursCountAsSettled() {
    try (Engine engine = engines.filled(tenant, folder, EAGER)) {
      List<String> settled = Event.ids(log);
      file(600, Event.at(1, clock.second()));
      file(601, Event.at(2, clock.second() - Logs.HOUR));
      IndexedGateway.awaitEvents(engine, 602);

      IndexedGateway.assertHolds(engine, log);
      assertThat(engine.anonymously().count()).isEqualTo(602);
      assertThat(engine.anonymously().allIds("settledOnly", true)).isEqualTo(settled);
    }
  }

  @Test
  void findsAnEventThatIsMinutesLateLongBeforeTheNextWholeRecheck() {
    try (Engine engine =
        engines.filled(
            tenant, folder, "audit.index.sync-interval=1s", "audit.upstream.settle-time=1s")) {
      file(600, Event.at(1, clock.second() - 6));

      IndexedGateway.awaitEvents(engine, 601);
      IndexedGateway.assertHolds(engine, log);
    }
  }

  @Test
  void aSubscriptionThatCatchesUpGetsALateEventThatTheIndexHasYetToFind() {
    try (Gateway gateway = engines.filledGateway(tenant, folder)) {
      String cursor = gateway.anonymously().page("first", 10).end();
      file(600, Event.at(1, clock.second() - 400));

      try (Subscriber subscriber =
          gateway
              .anonymously()
              .subscribe(Subscriber.Transport.SSE, Subscriber.FOLLOW, "after", cursor)) {
        subscriber.awaitIds(Event.ids(log.subList(10, 601)));
      }
    }
  }

  @Test
  void theWindowAfterALongStopReachesBackFromTheLastRecheck() {
    log.replaceAll(event -> event.dated(event.second() - 7 * Logs.DAY));
    tenant.edit(events -> Collections.copy(events, log));
    engines.filled(tenant.withClockAhead(-7 * Logs.DAY), folder).close();
    file(531, Event.at(1, log.get(530).second()));
    tenant.withClockAhead(0);

    try (Engine engine = engines.start(tenant, folder, "audit.index.sync-interval=1s")) {
      IndexedGateway.awaitEvents(engine, 601);
      IndexedGateway.assertHolds(engine, log);
    }
  }

  @Test
  void keepsWhatThePlatformDropsAndFollowsItsRenaming() {
    file(5, Event.at(1, clock.second() + Logs.YEAR));
    try (Engine engine = engines.filled(tenant, folder, EAGER)) {
      QueryClient client = engine.anonymously();
      String actor = log.get(599).named(Event.ACTOR).get(0);
      tenant.edit(events -> events.subList(0, 500).clear());
      tenant.moveEmailsTo("new.example");
      String byEmail =
          "query($email: String!) { auditEventStats(filter: {actorEmails: [$email]}) { count } }";

      IndexedGateway.soon()
          .untilAsserted(
              () ->
                  assertThat(
                          client
                              .query(byEmail, "email", actor + "@new.example")
                              .data()
                              .at("/auditEventStats/count")
                              .asLong())
                      .isEqualTo(
                          log.stream()
                              .filter(event -> event.named(Event.ACTOR).contains(actor))
                              .count()));
      client
          .query("query($id: ID!) { auditUser(id: $id) { email formerEmails } }", "id", actor)
          .assertData(
              "{'auditUser': {'email': '%1$s@new.example', 'formerEmails': ['%1$s@Test.example']}}"
                  .formatted(actor));
      IndexedGateway.assertHolds(engine, log);
      assertThat(client.allIds("order", "NEWEST_FIRST"))
          .isEqualTo(Event.ids(Logs.newestFirst(log)));
      assertThat(client.count()).isEqualTo(601);
    }
  }

  @Test
  void aLongerWindowIsRecheckedAtOnceAndSaysWhenItHasBeen(CapturedOutput output) {
    tenant.edit(events -> events.subList(0, 599).clear());
    engines.filled(tenant, folder, "audit.index.recheck-window=0s").close();
    tenant.edit(events -> events.addAll(0, log.subList(0, 599)));

    try (Engine engine =
        engines.start(
            tenant, folder, "audit.index.recheck-window=3650d", "logging.level.audit.index=info")) {
      IndexedGateway.soon()
          .until(
              () ->
                  output
                      .getAll()
                      .contains("The recheck is finished: 600 events compared, 599 filed in"));
      IndexedGateway.assertHolds(engine, log);
    }
  }

  @Test
  void anEventWithHalfACharacterInAKeyIsFiledLikeAnyOther() {
    try (Engine engine = engines.filled(tenant, folder, EAGER)) {
      tenant.tamper(
          usual ->
              usual
                  .newBuilder()
                  .body(FakeUpstream.bodyOf(usual).replace("HALF", "\\udc00"))
                  .build());
      Event odd = Event.at(1, log.get(100).second()).with("HALFk", 1);
      file(100, odd);
      file(300, Event.at(2, log.get(300).second()));

      IndexedGateway.awaitEvents(engine, 602);
      IndexedGateway.assertHolds(engine, log);
      engine
          .anonymously()
          .query("query($id: ID!) { auditEvent(id: $id) { details } }", "id", odd.id())
          .assertData("{'auditEvent': {'details': {'\uFFFDk': 1}}}");
    }
  }

  @Test
  void goesOnFromWhatThePlatformHasIfThatRejectsAnEarlierMinimum() {
    engines.filled(tenant.withClockAhead(log.get(200).second() - clock.second()), folder).close();
    long retainedFrom = log.get(300).second();
    List<String> lost = Event.ids(log.subList(190, 300));
    tenant.withClockAhead(0).rejectMinimumsBefore(retainedFrom);
    tenant.edit(events -> events.removeIf(event -> event.second() < retainedFrom));

    try (Engine engine = engines.filled(tenant, folder, EAGER)) {
      Event late = Event.at(1, retainedFrom);
      log.add(301, late);
      tenant.edit(events -> events.add(1, late));
      IndexedGateway.soon().until(() -> engine.anomalies("late_event") == 1);

      assertThat(engine.anonymously().allIds("first", 1000))
          .filteredOn(id -> !lost.contains(id))
          .isEqualTo(Event.ids(log).stream().filter(id -> !lost.contains(id)).toList());
      assertThat(engine.metric("audit_index_errors_total")).isZero();
      assertThat(tenant.misuses()).isZero();
    }
  }
}
