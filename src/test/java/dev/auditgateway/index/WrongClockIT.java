package dev.auditgateway.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.index.store.write.Purge;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.ShiftedTime;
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

  private final List<Event> log = new ArrayList<>(Logs.sixHourly(25));
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final ShiftedTime time = new ShiftedTime();
  @TempDir private Path folder;

  private Engine start(String... settings) {
    return Engine.indexing(
        tenant,
        folder,
        time,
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
                  case "a dated page" -> FakeUpstream.dated(page, Logs.now() + TWO_YEARS);
                  default -> usual;
                });
    time.setAhead(TWO_YEARS);
    // A second start must not take what the first has stored for evidence.
    for (int run = 0; run < 2; run++) {
      try (Engine engine = start()) {
        tenant.awaitCalls(4); // A sync begins only after the purge.
        assertThat(engine.metric("audit_index_events")).isEqualTo(100);
      }
    }

    time.setAhead(0);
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
      time.setAhead(TWO_YEARS);
      tenant.awaitCalls(12);
      log.add(tenant.append(Event.at(1_000, Logs.now())));

      assertThat(engine.anonymously().allIds("first", 1000)).isEqualTo(Event.ids(log));
      assertThat(engine.indexStatus().completeBefore()).isBefore(Instant.now());
    }
  }

  @Test
  void withNoDateHeaderTheIndexClaimsNoTimeAfterItsNewestEvent() {
    tenant.withNoDateHeader();
    time.setAhead(TWO_YEARS);
    try (Engine engine = Engine.indexing(tenant, folder, time)) {
      engine.awaitIndexed(100);
      assertThat(engine.indexStatus().completeBefore())
          .isEqualTo(Instant.ofEpochSecond(log.get(99).second() + 1));

      log.add(tenant.append(Event.at(1_000, Logs.now())));
      assertThat(engine.anonymously().count()).isEqualTo(101);
      assertAnswers(engine, log);
    }
  }

  @Test
  void aClockThatIsBehindBringsNoExpiredEventBack() {
    fill();
    tenant
        .withNoDateHeader()
        .edit(events -> events.add(0, Event.at(1_000, Logs.now() - 40 * Logs.DAY)));
    time.setAhead(-TWO_YEARS);

    try (Engine engine = start()) {
      engine.awaitIndexed(100);

      assertThat(engine.indexStatus().retainedFrom())
          .isAfter(Instant.now().minus(Duration.ofDays(31)));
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
          .run(30, Logs.now() + (daysAhead - 30) * Logs.DAY, Set.of());
      assertThat(store.data().events()).isLessThanOrEqualTo(80);
    }

    try (Engine engine = start("audit.index.reconcile-interval=0s")) {
      assertAnswers(engine, log.subList(firstListed, 100));
      assertThat(engine.indexStatus().retainedFrom())
          .isBefore(Instant.now().minus(Duration.ofDays(29)));
    }
    assertThat(output).contains("which a wrong clock took for expired");
  }
}
