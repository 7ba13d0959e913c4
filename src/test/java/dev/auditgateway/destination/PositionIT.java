package dev.auditgateway.destination;

import static dev.auditgateway.destination.Destinations.and;
import static dev.auditgateway.destination.Destinations.start;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.GatewayApplication;
import dev.auditgateway.cli.Launcher;
import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/**
 * Positions beside retention, backups and a lost index. An event every six hours, for sixty days.
 */
@ExtendWith(OutputCaptureExtension.class)
@SuppressWarnings("try") // An engine needs only to be running.
class PositionIT {

  private static final String[] THIRTY_DAYS = {"audit.index.retention=30d"};

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>();
  private final FakeTenant tenant;

  @AutoClose private final Receiver receiver = new Receiver();
  private final String[] soc = receiver.as("soc", "webhook", "batch-size=20");
  @TempDir private Path folder;
  @TempDir private Path backup;

  PositionIT() {
    long start = clock.second() - 60 * Logs.DAY + 3 * Logs.HOUR;
    for (int i = 0; i < 240; i++) {
      log.add(
          Event.at(i, start + 6 * Logs.HOUR * i).with(Event.ACTOR, i < 100 ? "leaver" : "stayer"));
    }
    tenant = FakeUpstream.tenant(log);
  }

  private void deliverOnly(int events) {
    int before = receiver.ids().size();
    receiver.answer(
        request -> receiver.ids().size() < events ? Receiver.ok() : Receiver.status(503));
    try (Engine engine = start(engines, tenant, folder, soc)) {
      IndexedGateway.awaitFilled(engine);
      Destinations.awaitDelivered(engine, "soc", events - before);
    }
  }

  private static void awaitOnDisk(Engine engine, int events) {
    IndexedGateway.soon().until(() -> engine.metric("audit_index_events") == events);
  }

  @Test
  void expiredEventsStayOnDiskUntilTheyAreSentButLeaveTheAnswers(CapturedOutput output) {
    deliverOnly(40);
    try (Engine engine = start(engines, tenant, folder, soc, THIRTY_DAYS)) {
      IndexedGateway.soon().until(() -> output.getAll().contains("have yet to be sent to: soc"));
      awaitOnDisk(engine, 200);
      IndexedGateway.assertHolds(engine, log.subList(120, 240));
      receiver.answerNext();
      receiver.awaitExactly(log);
      assertThat(receiver.events().get(99).at("/actor/username").asString())
          .isEqualTo("name-leaver");
    }
    try (Engine engine = start(engines, tenant, folder, soc, THIRTY_DAYS)) {
      awaitOnDisk(engine, 120);
    }
  }

  @Test
  void aDestinationThatIsNoLongerSetHoldsNothingBack() {
    deliverOnly(40);
    try (Engine engine = start(engines, tenant, folder, THIRTY_DAYS)) {
      awaitOnDisk(engine, 120);
    }
  }

  @Test
  void aNewDestinationBeginsWhereTheLogDoesAndGetsWhatALongerRetentionAdds() {
    engines.filled(tenant, folder).close();
    try (Engine engine = start(engines, tenant, folder, soc, THIRTY_DAYS)) {
      receiver.awaitExactly(log.subList(120, 240));
      awaitOnDisk(engine, 120);
    }
    try (Engine engine = start(engines, tenant, folder, soc, and("audit.index.retention=50d"))) {
      receiver.awaitExactly(
          Stream.concat(log.stream().skip(120), log.subList(40, 120).stream()).toList());
    }
  }

  @Test
  void aRestoredBackupGoesOnFromWhereItWasMade() throws IOException {
    deliverOnly(40);
    backUp();
    deliverOnly(100);
    backUp(); // The index may be as it was, but the position is not.
    deliverOnly(160);
    try (Receiver restored = new Receiver();
        Engine engine =
            start(engines, tenant, backup, restored.as("soc", "webhook", "start=now"))) {
      restored.awaitExactly(log.subList(100, 240));
    }
  }

  private void backUp() throws IOException {
    assertThat(
            Launcher.run(
                GatewayApplication.class,
                "backup",
                backup.toString(),
                "--audit.index.path=" + folder))
        .hasValue(0);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aPositionFromAnotherIndexSkipsNothing(boolean isFilled, CapturedOutput output)
      throws IOException {
    deliverOnly(100);
    // The platform has since dropped its oldest events, so a new index numbers the rest anew.
    tenant.edit(events -> events.subList(0, 30).clear());
    if (isFilled) {
      engines.filled(tenant, backup).close();
    }
    String position = "destination-soc.position";
    Files.copy(folder.resolve(position), backup.resolve(position));
    try (Receiver anew = new Receiver();
        Engine engine = start(engines, tenant, backup, anew.as("soc", "webhook"))) {
      anew.awaitExactly(log.subList(30, 240));
    }
    assertThat(output).contains("The position of soc belongs to another index");
  }

  @Test
  void sendsNoFurtherBatchWhileThePositionCannotBeStored(CapturedOutput output) throws IOException {
    deliverOnly(40);
    Path obstacle = Files.createDirectory(folder.resolve("destination-soc.position.tmp"));
    receiver.answerNext();
    try (Engine engine = start(engines, tenant, folder, soc)) {
      IndexedGateway.soon().until(() -> output.getAll().contains("its position cannot be stored"));
      assertThat(receiver.ids()).hasSize(60);
      assertThat(Destinations.lag(engine, "soc")).isPositive();
      Files.delete(obstacle);
      receiver.awaitExactly(log);
    }
  }
}
