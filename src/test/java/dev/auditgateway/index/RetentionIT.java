package dev.auditgateway.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Client;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** A log of sixty days, with an event every six hours, and none within hours of a boundary. */
@ExtendWith(OutputCaptureExtension.class)
class RetentionIT {

  private static final String VERBOSE = "logging.level.audit.index=info";
  private static final String THIRTY_DAYS = "audit.index.retention=30d";

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>();
  private final FakeTenant tenant;

  @TempDir private Path folder;

  RetentionIT() {
    long start = clock.second() - 60 * Logs.DAY + 3 * Logs.HOUR;
    for (int i = 0; i < 240; i++) {
      log.add(
          Event.at(i, start + 6 * Logs.HOUR * i)
              .with(Event.ACTOR, i < 100 ? "leaver" : "stayer")
              .with("note", i < 120 ? "ancient-business" : "current-business"));
    }
    tenant = FakeUpstream.tenant(log);
  }

  private List<Event> lastDays(int days) {
    return log.subList(log.size() - 4 * days, log.size());
  }

  private static void awaitOnDisk(Engine engine, int events) {
    IndexedGateway.soon().until(() -> engine.metric("audit_index_events") == events);
  }

  @Test
  void saysWhatItRemovesAndTakesItOutOfTheAnswersAndTheFiles(CapturedOutput output)
      throws IOException {
    String cursor;
    try (Gateway gateway = engines.filledGateway(tenant, folder)) {
      cursor = gateway.anonymously().page("first", 10).end();
    }
    assertThat(Folders.textsIn(folder, "ancient-business", "name-leaver")).hasSize(2);

    try (Gateway gateway = engines.filledGateway(tenant, folder, THIRTY_DAYS, VERBOSE)) {
      assertThat(output)
          .contains("audit.index.retention=30d removes 120 of the index's 240 events");
      IndexedGateway.assertHolds(gateway, lastDays(30));
      assertThat(Instant.parse(IndexedGateway.status(gateway).path("retainedFrom").asString()))
          .isBetween(
              clock.instant().minus(Duration.ofDays(30)).minusSeconds(60),
              clock.instant().minus(Duration.ofDays(30)));
      Client client = gateway.anonymously();
      assertThat(client.allIds("after", cursor)).isEqualTo(Event.ids(lastDays(30)));
      assertThat(client.allIds("after", cursor, "order", "NEWEST_FIRST")).isEmpty();
      try (Subscriber subscriber =
          client.subscribe(Subscriber.Transport.SSE, Subscriber.FOLLOW, "after", cursor)) {
        subscriber.awaitIds(Event.ids(lastDays(30)));
      }
      client
          .query(
              "query($id: ID!) { auditEvent(id: $id) { id } auditUser(id: \"leaver\") { id } }",
              "id",
              log.get(0).id())
          .assertData("{'auditEvent': null, 'auditUser': null}");
    }
    assertThat(Folders.textsIn(folder, "ancient-business", "name-leaver", "current-business"))
        .containsExactly("current-business");

    engines.filled(tenant, folder, THIRTY_DAYS).close();
    engines.filled(tenant, folder, "audit.index.retention=20d").close();
    assertThat(output.getAll())
        .containsOnlyOnce("retention=30d removes")
        .contains("retention=20d removes 40 of the index's 120 events");
  }

  @Test
  void offlineItOnlyHidesAndSaysWhatItWouldRemove(CapturedOutput output) throws IOException {
    engines.filled(tenant, folder).close();
    Map<Path, String> before = Folders.contents(folder);

    try (Engine engine = engines.offline(folder, THIRTY_DAYS)) {
      IndexedGateway.assertHolds(engine, lastDays(30));
      engine
          .anonymously()
          .query("{ auditUser(id: \"leaver\") { id } }")
          .assertData("{'auditUser': null}");
    }
    assertThat(output).contains("would remove, 120 of the index's 240 events");
    assertThat(Folders.contents(folder)).isEqualTo(before);
  }

  @Test
  void comparingNeitherBringsExpiredEventsBackNorReportsThemButStillFindsTheRest() {
    engines.filled(tenant, folder).close();
    tenant.edit(
        events -> {
          events.remove(200);
          events.set(50, events.get(50).with("note", "changed"));
          events.remove(60);
          events.add(70, Event.at(1_000, events.get(70).second() - 1));
        });

    try (Engine engine =
        engines.reconciling(
            tenant,
            folder,
            THIRTY_DAYS,
            "audit.index.recheck-window=365d",
            "audit.index.recheck-interval=1s")) {
      IndexedGateway.awaitReconciled(engine);
      awaitOnDisk(engine, 120);
      IndexedGateway.assertHolds(engine, lastDays(30));
      assertThat(IndexedGateway.findings(engine)).containsExactly(0, 0, 1);
    }
  }

  @Test
  void aNewIndexDoesNotReadWhatHasExpired() {
    try (Engine engine = engines.filled(tenant, folder, THIRTY_DAYS)) {
      IndexedGateway.assertHolds(engine, lastDays(30));
    }
    assertThat(tenant.requests())
        .map(request -> request.at("/filter/timestamp/minimum").asString(""))
        .allMatch(minimum -> minimum.compareTo(log.get(119).timestamp()) > 0);
  }

  @Test
  void aLongerOneFetchesWhatThePlatformStillHasAndShowsNoGapMeanwhile() {
    engines.filled(tenant, folder, THIRTY_DAYS).close();
    tenant.edit(events -> events.subList(0, 40).clear());
    tenant.tamper(usual -> FakeUpstream.error(503, "Down"));

    try (Engine engine =
        engines.start(
            tenant, folder, "audit.index.sync-interval=1s", "logging.level.audit.index=error")) {
      IndexedGateway.soon().until(() -> engine.metric("audit_index_errors_total") > 0);
      assertThat(IndexedGateway.status(engine).path("retainedFrom").asString())
          .isBetween(log.get(119).timestamp(), log.get(120).timestamp());

      tenant.tamper(usual -> usual);
      IndexedGateway.awaitFilled(engine);
      IndexedGateway.assertHolds(engine, lastDays(50));
      assertThat(IndexedGateway.status(engine).path("retainedFrom").isNull()).isTrue();
      assertThat(IndexedGateway.findings(engine)).containsOnly(0);
    }
  }

  @Test
  void aLongerOneStopsShortOfAStretchThatCannotBeRead() {
    engines.filled(tenant, folder, THIRTY_DAYS).close();
    String unreadable = log.get(59).id();
    tenant.tamper(
        usual ->
            FakeUpstream.bodyOf(usual).contains(unreadable)
                ? FakeUpstream.error(422, "No")
                : usual);

    try (Engine engine =
        engines.filled(
            tenant,
            folder,
            "audit.index.sync-interval=1s",
            "audit.index.recheck-interval=1s",
            "audit.index.reconcile-rate=10000",
            "logging.level.audit.index=error")) {
      IndexedGateway.awaitEvents(engine, 180);
      IndexedGateway.assertHolds(engine, lastDays(45));

      tenant.tamper(usual -> usual);
      IndexedGateway.awaitEvents(engine, 240);
      IndexedGateway.assertHolds(engine, log);
    }
  }

  @Test
  void goesByTheEarlierClockAndPurgesAsThatMovesOn() {
    engines.filled(tenant, folder).close();
    tenant.withClockAhead(-10 * Logs.DAY);

    try (Engine engine =
        engines.filled(tenant, folder, THIRTY_DAYS, "audit.index.sync-interval=1s")) {
      awaitOnDisk(engine, 160);
      IndexedGateway.assertHolds(engine, lastDays(40));

      tenant.withClockAhead(Logs.YEAR);
      awaitOnDisk(engine, 120);
      IndexedGateway.assertHolds(engine, lastDays(30));
    }
  }

  /** Our own clock is twenty days after the newest held events, and nothing can confirm it. */
  @Test
  void deletesByTheNewestHeldEventsUntilThePlatformAnswers() {
    tenant.withClockAhead(-20 * Logs.DAY);
    engines.filled(tenant, folder).close();
    tenant.withClockAhead(0).tamper(usual -> FakeUpstream.error(503, "Down"));

    try (Engine engine =
        engines.start(
            tenant,
            folder,
            THIRTY_DAYS,
            "audit.index.sync-interval=1s",
            "logging.level.audit.index=error")) {
      IndexedGateway.soon().until(() -> engine.metric("audit_index_errors_total") > 0);
      // The median of the newest nine is the 156th, and 35 are over thirty days older than that.
      assertThat(engine.metric("audit_index_events")).isEqualTo(160 - 35);
      assertThat(IndexedGateway.status(engine).path("events").asInt()).isEqualTo(40);

      // One answer gives the clock. The sync then waits out a new outage, and holds the write lock.
      AtomicInteger answers = new AtomicInteger(1);
      tenant.tamper(
          usual -> answers.getAndDecrement() > 0 ? usual : FakeUpstream.error(503, "Down"));
      awaitOnDisk(engine, 40);
    }
  }
}
