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
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Receivers that answer 400. */
@ExtendWith(OutputCaptureExtension.class)
class RefusedEventsIT {

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>(Logs.steady(100));
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  @AutoClose private final Receiver receiver = new Receiver();
  @TempDir private Path folder;

  private Engine start(String... settings) {
    return Destinations.start(engines, tenant, folder, receiver.as("soc", "webhook", settings));
  }

  /** Each refusal takes a minute. */
  private void refuseSlowly(Predicate<List<String>> isRefused) {
    receiver.answer(
        request -> {
          if (!isRefused.test(request.ids())) {
            return Receiver.ok();
          }
          clock.advance(Duration.ofMinutes(1));
          return Receiver.status(400);
        });
  }

  private void awaitRefusedAlone(Event event, int times) {
    IndexedGateway.soon()
        .until(
            () ->
                receiver.requests().stream()
                        .filter(request -> request.ids().equals(List.of(event.id())))
                        .count()
                    >= times);
  }

  @ParameterizedTest
  @ValueSource(strings = {"0", "37", "20 21 22 23 24 25 26 27 28 29 30 31"})
  void passesOverOnlyTheEventsThatAreRefusedAlone(String places, CapturedOutput output) {
    List<String> bad =
        Stream.of(places.split(" ", -1))
            .map(place -> log.get(Integer.parseInt(place)).id())
            .toList();
    refuseSlowly(ids -> !Collections.disjoint(ids, bad));
    try (Engine engine = start()) {
      Destinations.awaitDelivered(engine, "soc", log.size() - bad.size());

      assertThat(Destinations.count(engine, "soc", "refused")).isEqualTo(bad.size());
    }
    assertThat(receiver.ids().stream().distinct())
        .containsExactlyElementsOf(
            Event.ids(log).stream().filter(id -> !bad.contains(id)).toList());
    // The event after a run is sent again once the whole run has been refused for a minute.
    assertThat(receiver.ids()).hasSize(log.size() - bad.size() + (bad.size() > 1 ? 1 : 0));
    bad.forEach(id -> assertThat(output).contains("soc refuses the event \"" + id + "\""));
  }

  @Test
  void passesOverNothingWithinAMinute() {
    Event bad = log.get(37);
    receiver.refusing(List.of(bad.id()));
    try (Engine engine = start("batch-size=1")) {
      awaitRefusedAlone(bad, 3);

      assertThat(receiver.ids()).isEqualTo(Event.ids(log.subList(0, 37)));
      assertThat(Destinations.count(engine, "soc", "refused")).isZero();
    }
  }

  @Test
  void aRefusedLastEventWaitsUntilAnotherIsTaken() {
    Event bad = log.remove(99);
    refuseSlowly(ids -> ids.contains(bad.id()));
    try (Engine engine = start()) {
      awaitRefusedAlone(bad, 2);
      assertThat(Destinations.count(engine, "soc", "refused")).isZero();

      log.add(tenant.append(Event.at(1, clock.second() - 1)));

      receiver.awaitExactly(log);
      IndexedGateway.soon().until(() -> Destinations.count(engine, "soc", "refused") == 1);
    }
  }

  /** It is mended between two rounds, or just as a later event is being tried. */
  @ParameterizedTest
  @CsvSource({"1, 100", "2, 101"})
  void aReceiverThatRefusesEverythingForAWhileLosesNothing(int refusals, int taken) {
    AtomicInteger left = new AtomicInteger(refusals);
    refuseSlowly(ids -> left.getAndDecrement() > 0);
    try (Engine engine = start("batch-size=1")) {
      Destinations.awaitDelivered(engine, "soc", 100);

      assertThat(Destinations.count(engine, "soc", "refused")).isZero();
    }
    assertThat(receiver.ids()).endsWith(Event.ids(log).toArray(String[]::new)).hasSize(taken);
  }

  /** It takes the event's neighbour, and then refuses the event twenty more times by ill luck. */
  @Test
  void aLongRunOfRefusalsAtRandomLosesNothing() {
    AtomicInteger left = new AtomicInteger(22);
    refuseSlowly(ids -> ids.contains(log.get(37).id()) && left.getAndDecrement() > 0);
    try (Engine engine = start("batch-size=1")) {
      Destinations.awaitDelivered(engine, "soc", 100);
    }
    assertThat(receiver.ids()).hasSameElementsAs(Event.ids(log));
  }
}
