package dev.auditgateway.destination;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/**
 * What a destination is owed when the gateway has been away, or a clock or the index is at fault.
 */
@ExtendWith(OutputCaptureExtension.class)
@SuppressWarnings("try") // An engine needs only to be running.
class OwedEventsIT {

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>(Logs.sixHourly(25));
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  @AutoClose private final Receiver receiver = new Receiver();
  @TempDir private Path folder;

  private Engine start(String start, String... settings) {
    return Destinations.start(
        engines, tenant, folder, receiver.as("soc", "webhook", "start=" + start), settings);
  }

  @Test
  void aStopThatIsLongerThanTheRetentionSkipsNothing() {
    String aWeek = "audit.index.retention=7d";
    clock.setMachineAhead(-10 * Logs.DAY);
    tenant.withClockAhead(-10 * Logs.DAY);
    try (Engine engine = start("beginning", aWeek)) {
      receiver.awaitExactly(log.subList(32, 60));
    }
    Event late = Event.at(1_000, log.get(59).second() - 1);
    tenant.withClockAhead(0).edit(events -> events.add(59, late));
    clock.setMachineAhead(0);

    try (Engine engine = start("beginning", aWeek)) {
      receiver.awaitExactly(Stream.concat(log.stream().skip(32), Stream.of(late)).toList());
      assertThat(engine.anonymously().allIds()).isEqualTo(Event.ids(log.subList(72, 100)));
    }
    try (Engine engine = start("beginning", aWeek)) {
      engine.awaitIndexed(28);
    }
  }

  @ParameterizedTest
  @CsvSource({"0, false", "0, true", "4, false", "9, true"})
  void oldDateHeadersBringNoOldEventsToOneThatStartsNow(
      int honestCalls, boolean isFilled, CapturedOutput output) {
    if (isFilled) {
      try (Engine engine = engines.syncing(tenant, folder)) {
        engine.awaitIndexed(100);
      }
    }
    AtomicInteger calls = new AtomicInteger(-honestCalls);
    tenant.tamper(
        usual -> {
          int call = calls.getAndIncrement();
          // The delivery loop looks at the clock five times a second.
          return call >= 0 && call < 12
              ? FakeUpstream.dated(usual, clock.second() - 30 * Logs.DAY)
              : usual;
        });

    try (Engine engine = start("now")) {
      IndexedGateway.soon().until(() -> calls.get() > 16);
      receiver.awaitExactly(List.of(tenant.append(Event.at(1_000, clock.second()))));
    }
    assertThat(output)
        .contains(
            "soc has no position in this index",
            "set audit.destinations.soc.start to a time before");
  }

  @Test
  void aStartThatAWrongClockPutInTheFutureIsMendedWithTheClock() {
    clock.setMachineAhead(2 * Logs.YEAR);
    tenant.tamper(usual -> FakeUpstream.json(200, "<html>Sign in</html>"));
    start("now").close();
    clock.setMachineAhead(0);
    tenant.tamper(usual -> usual);

    try (Engine engine = start("now")) {
      receiver.awaitExactly(List.of(tenant.append(Event.at(1_000, clock.second()))));
    }
  }

  @Test
  void itIsBehindWhileTheIndexIsStuck() {
    try (Engine engine = start("beginning", "audit.upstream.max-response-size=64KB")) {
      receiver.awaitExactly(log);
      IndexedGateway.soon().until(() -> Destinations.lag(engine, "soc") == 0);

      Event large =
          tenant.append(Event.at(1_000, clock.second()).with("note", "x".repeat(100_000)));
      IndexedGateway.soon().until(() -> Destinations.lag(engine, "soc") > 0);

      tenant.edit(events -> events.remove(large));
      IndexedGateway.soon().until(() -> Destinations.lag(engine, "soc") == 0);
    }
  }
}
