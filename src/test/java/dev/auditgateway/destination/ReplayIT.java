package dev.auditgateway.destination;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.PlainThreshold;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Sending a range again, with {@code start} and {@code end}. */
@SuppressWarnings("try") // An engine needs only to be running.
class ReplayIT {

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = Logs.sixHourly(10);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final String[] range = {
    "start=" + log.get(10).timestamp(), "end=" + log.get(20).timestamp()
  };
  @AutoClose private final Receiver receiver = new Receiver();
  @TempDir private Path folder;

  private Engine start(String... settings) {
    return engines.reconciling(tenant, folder, receiver.as("replay", "http", settings));
  }

  @Test
  void getsTheRangeWithoutItsEndAndThenItsLateEvents() {
    List<Event> expected = new ArrayList<>(log.subList(10, 20));
    try (Engine engine = start(range)) {
      receiver.awaitExactly(expected);
      IndexedGateway.awaitFilled(engine);
    }
    tenant.edit(events -> events.add(21, Event.at(100, log.get(20).second() + 1)));
    try (Engine engine = start(range)) {
      engine.awaitIndexed(41);
      expected.add(Event.at(101, log.get(20).second() - 1));
      tenant.edit(events -> events.add(20, expected.get(10)));
      receiver.awaitExactly(expected);
    }
  }

  @Test
  void aThresholdCountsOnlyTheRangeAndAFinishedRangeIsNotBehindWhileThePlatformIsDown() {
    try (Engine engine = start(new PlainThreshold(4, Logs.DAY, "actor").settings(range))) {
      IndexedGateway.awaitFilled(engine);
      tenant.tamper(usual -> FakeUpstream.error(503, "Down"));
      IndexedGateway.soon()
          .until(() -> engine.metric("audit_index_errors_total{kind=\"upstream\"}") > 1);

      receiver.awaitExactly(List.of(log.get(13), log.get(17)));
      IndexedGateway.soon().until(() -> Destinations.status(engine).path("behindSince").isNull());
      assertThat(Destinations.lag(engine, "replay")).isZero();
    }
  }

  @Test
  void aLateEventIsNotCountedTogetherWithAnEventAfterTheEnd() {
    String[] pairs = new PlainThreshold(2, Logs.HOUR, "").settings(range);
    try (Engine engine = start(pairs)) {
      IndexedGateway.soon()
          .until(
              () ->
                  Files.readString(folder.resolve("destination-replay.position"))
                      .contains(log.get(39).id()));
    }
    tenant.edit(events -> events.add(20, Event.at(100, log.get(20).second() - 1)));
    try (Engine engine = start(pairs)) {
      engine.awaitIndexed(41);
      Event inTheMiddle = Event.at(101, log.get(12).second() + 1);
      tenant.edit(events -> events.add(13, inTheMiddle));
      receiver.awaitExactly(List.of(inTheMiddle));
    }
  }

  @Test
  void anEndWithNoStartStopsStartUpAndLeavesTheStartToBeSet() {
    assertThatThrownBy(() -> start("start=now", range[1]))
        .rootCause()
        .hasMessageContaining("replay starts at", "Set the destination's start too.");

    try (Engine engine = start(range)) {
      receiver.awaitExactly(log.subList(10, 20));
    }
  }

  @Test
  void aRangeOnADestinationThatHasAlreadyStartedStopsStartUp() {
    start("start=now").close();

    assertThatThrownBy(() -> start(range))
        .rootCause()
        .hasMessageContaining("give the destination a new name");
  }
}
