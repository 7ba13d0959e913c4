package dev.auditgateway.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.index.store.write.Purge;
import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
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
import java.util.Set;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** A retention of thirty days, and a machine whose clock is two years out. */
@ExtendWith(OutputCaptureExtension.class)
class WrongClockIT {

  private static final String THIRTY_DAYS = "audit.index.retention=30d";
  private static final long TWO_YEARS = 2 * Logs.YEAR;

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>(Logs.sixHourly(25));
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  @TempDir private Path folder;

  private Engine start(String... settings) {
    return engines.syncing(
        tenant,
        folder,
        Stream.concat(Stream.of(THIRTY_DAYS), Stream.of(settings)).toArray(String[]::new));
  }

  /** Afterwards the index has the only copy of the first half of the log. */
  private void fill() {
    try (Engine engine = start()) {
      engine.awaitIndexed(100);
    }
    tenant.edit(events -> events.subList(0, 50).clear());
  }

  private static void assertAnswers(Engine engine, List<Event> events) {
    engine.awaitIndexed(events.size());
    IndexedGateway.soon()
        .untilAsserted(
            () ->
                assertThat(engine.anonymously().allIds("first", 1000))
                    .isEqualTo(Event.ids(events)));
  }

  /** A proxy on the same machine would date its page by the same wrong clock. */
  @ParameterizedTest
  @ValueSource(strings = {"a page with no date", "a dated page", "the log with no date"})
  void deletesNothingUnlessThePlatformStatesTheTime(String answer) {
    fill();
    MockResponse page = FakeUpstream.json(200, "<html>Sign in</html>");
    tenant
        .withNoDateHeader()
        .tamper(
            usual ->
                switch (answer) {
                  case "a page with no date" -> page;
                  case "a dated page" -> FakeUpstream.dated(page, clock.second() + TWO_YEARS);
                  default -> usual;
                });
    clock.setMachineAhead(TWO_YEARS);
    // A second start must not take what the first has stored for evidence.
    for (int run = 0; run < 2; run++) {
      try (Engine engine = start()) {
        tenant.awaitCalls(4); // A sync begins only after the purge.
        assertThat(engine.metric("audit_index_events")).isEqualTo(100);
      }
    }

    clock.setMachineAhead(0);
    tenant.tamper(usual -> usual);
    try (Engine engine = start()) {
      assertAnswers(engine, log);
    }
  }

  @Test
  void aJumpWhileItRunsHidesNothingThoughNoHeaderFollows() {
    fill();
    try (Engine engine = start()) {
      engine.awaitIndexed(100);
      tenant.withNoDateHeader();
      clock.setMachineAhead(TWO_YEARS);
      tenant.awaitCalls(12);
      log.add(tenant.append(Event.at(1_000, clock.second())));

      assertThat(engine.anonymously().allIds("first", 1000)).isEqualTo(Event.ids(log));
      assertThat(engine.indexStatus().completeBefore()).isBefore(clock.instant());
    }
  }

  @Test
  void withNoDateHeaderTheIndexClaimsNoTimeAfterItsNewestEvent() {
    tenant.withNoDateHeader();
    clock.setMachineAhead(TWO_YEARS);
    try (Engine engine = engines.syncing(tenant, folder)) {
      engine.awaitIndexed(100);
      assertThat(engine.indexStatus().completeBefore())
          .isEqualTo(Instant.ofEpochSecond(log.get(99).second() + 1));

      log.add(tenant.append(Event.at(1_000, clock.second())));
      assertThat(engine.anonymously().count()).isEqualTo(101);
      assertAnswers(engine, log);
    }
  }

  @Test
  void aClockThatIsBehindBringsNoExpiredEventBack() {
    fill();
    tenant
        .withNoDateHeader()
        .edit(events -> events.add(0, Event.at(1_000, clock.second() - 40 * Logs.DAY)));
    clock.setMachineAhead(-TWO_YEARS);

    try (Engine engine = start()) {
      engine.awaitIndexed(100);

      assertThat(engine.indexStatus().retainedFrom())
          .isAfter(clock.instant().minus(Duration.ofDays(31)));
    }
  }

  /** The purge is the one that 1.0.0 made with a clock so many days ahead. */
  @ParameterizedTest
  @CsvSource({"730, 50", "25, 50", "10, 10"})
  void whatAWrongClockHasDeletedIsFetchedAgain(
      int daysAhead, int firstListed, CapturedOutput output) throws IOException {
    fill();
    tenant.edit(events -> events.addAll(0, log.subList(firstListed, 50)));
    try (IndexStore store = IndexStore.open(folder, FakeUpstream.endpoint(), row -> false)) {
      new Purge(store, new IndexUpdater(store))
          .run(30, clock.second() + (daysAhead - 30) * Logs.DAY, Set.of());
      assertThat(store.data().events()).isLessThanOrEqualTo(80);
    }

    try (Engine engine = start("audit.index.reconcile-interval=0s")) {
      assertAnswers(engine, log.subList(firstListed, 100));
      assertThat(engine.indexStatus().retainedFrom())
          .isBefore(clock.instant().minus(Duration.ofDays(29)));
    }
    assertThat(output).contains("which a wrong clock took for expired");
  }
}
