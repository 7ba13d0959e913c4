package dev.auditgateway.destination;

import static dev.auditgateway.destination.Destinations.behind;
import static dev.auditgateway.destination.Destinations.status;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** {@code auditDestinations}, and the metric that says how long a destination has been behind. */
class DestinationStatusIT {

  private static final String QUERY = "{ auditDestinations { name } }";

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>(Logs.sixHourly(10));
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  @AutoClose private final Receiver receiver = new Receiver();
  private final String[] soc = receiver.as("soc", "splunk");
  @TempDir private Path folder;

  private static JsonNode awaitCaughtUp(Engine engine) {
    return IndexedGateway.soon()
        .until(
            () -> status(engine),
            status ->
                status.path("lastDeliveredAt").isString() && status.path("behindSince").isNull());
  }

  @Test
  void saysWhyADestinationIsStuckAndSinceWhenUntilItRecovers() {
    receiver.answer(request -> Receiver.status(403));
    Instant started = Instant.ofEpochSecond(clock.second());
    try (Engine engine = Destinations.start(engines, tenant, folder, soc)) {
      receiver.awaitRequests(2);
      JsonNode stuck = status(engine);
      assertThat(stuck.path("name").asString()).isEqualTo("soc");
      assertThat(stuck.path("type").asString()).isEqualTo("splunk");
      assertThat(stuck.path("problem").asString())
          .isEqualTo("The receiver answered HTTP 403. Check audit.destinations.soc.secret.");
      assertThat(stuck.path("lastDeliveredAt").isNull()).isTrue();
      assertThat(Instant.parse(stuck.path("behindSince").asString()))
          .isBetween(started, clock.instant());

      clock.advance(Duration.ofMinutes(20));
      assertThat(behind(engine, "soc")).isBetween(1_200.0, 86_400.0);
      assertThat(status(engine)).isEqualTo(stuck);

      receiver.answerNext();
      assertThat(awaitCaughtUp(engine).path("problem").isNull()).isTrue();
      assertThat(behind(engine, "soc")).isZero();
    }
  }

  @Test
  void aLateEventMakesTheLagGreatButTheDestinationHardlyBehind() {
    try (Engine engine = engines.reconciling(tenant, folder, soc)) {
      receiver.awaitExactly(log);
      awaitCaughtUp(engine);
      CountDownLatch measured = new CountDownLatch(1);
      receiver.answer(
          request -> FakeUpstream.after(measured, Duration.ofSeconds(20), Receiver.ok()));
      long before = clock.second();
      tenant.edit(events -> events.add(5, Event.at(100, log.get(5).second())));

      IndexedGateway.soon().until(() -> Destinations.lag(engine, "soc") > 8 * Logs.DAY);
      assertThat(behind(engine, "soc")).isLessThanOrEqualTo((double) (clock.second() - before));
      assertThat(status(engine).path("problem").isNull()).isTrue();
      measured.countDown();
    }
  }

  @Test
  void aStuckIndexIsAProblemOfTheDestinationToo() {
    try (Engine engine = Destinations.start(engines, tenant, folder, soc)) {
      awaitCaughtUp(engine);

      tenant.tamper(usual -> FakeUpstream.error(503, "Down"));
      IndexedGateway.soon().until(() -> behind(engine, "soc") > 0);
      assertThat(status(engine).path("problem").asString()).contains("the logger audit.index");

      tenant.tamper(usual -> usual);
      assertThat(awaitCaughtUp(engine).path("problem").isNull()).isTrue();
    }
  }

  @Test
  void isEmptyWithNoDestinationAndSaysSoWhenOffline() {
    try (Engine engine = engines.filled(tenant, folder)) {
      engine.anonymously().query(QUERY).assertData("{'auditDestinations': []}");
    }
    try (Engine engine = engines.offline(folder, soc)) {
      assertThat(status(engine).path("problem").asString()).contains("audit.index.offline is set");
    }
  }

  @Test
  void isShownOnlyToThoseWhoSeeEverything() {
    String[] access = {
      "audit.access.tokens=auditor",
      "audit.access.grants.team.tokens=team",
      "audit.access.grants.team.project-ids=p0",
      "audit.access.grants.anonymised.tokens=anonymised",
      "audit.access.grants.anonymised.project-ids=*",
      "audit.access.grants.anonymised.personal-data=false"
    };
    try (Gateway gateway = engines.gateway(tenant, folder, Destinations.join(soc, access))) {
      gateway.as("auditor").query(QUERY).assertData("{'auditDestinations': [{'name': 'soc'}]}");
      gateway.as("team").query(QUERY).assertData("{'auditDestinations': []}");
      gateway.as("anonymised").query(QUERY).assertData("{'auditDestinations': []}");
    }
  }
}
