package dev.auditgateway.index.sync;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Client;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Lie;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.MisbehavingPlatform;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import mockwebserver3.MockResponse;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/**
 * Fills that are long enough to be cut into slices, which small upstream pages bring about sooner.
 */
@ExtendWith(OutputCaptureExtension.class)
class SyncIT {
  private static final String SMALL_PAGES = "audit.upstream.page-size=16";

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  @TempDir private Path folder;

  private void assertFills(FakeTenant tenant, List<Event> log, String... settings) {
    try (Engine engine = engines.filled(tenant, folder, settings)) {
      IndexedGateway.assertHolds(engine, log);
    }
    assertThat(tenant.misuses()).isZero();
  }

  @ParameterizedTest
  @EnumSource(Logs.Shape.class)
  void readsInParallelForLittleMoreThanAPlainLoopsCalls(Logs.Shape shape) {
    List<Event> log =
        Logs.outOfOrder(Logs.of(shape, 24_000, Logs.now() - 300, 1), 3, new Random(1));
    FakeTenant tenant = FakeUpstream.tenant(log).slow(Duration.ofMillis(10));

    try (Engine engine = IndexedGateway.filledEngine(tenant, folder)) {
      // A slice with no events costs one more call, for a single event.
      long singles =
          tenant.requests().stream().filter(request -> request.path("limit").asInt() == 1).count();
      assertThat(tenant.calls() - singles).isLessThan(log.size() / 128 * 8 / 5);
      assertThat(singles).isLessThan(log.size() / 128 / 4);
      assertThat(tenant.mostInFlight()).isBetween(4, 12);
      IndexedGateway.assertHolds(engine, log);
    }
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#fewer")
  void keepsThePlatformsOrderHoweverItMisbehavesAndThoughItLiesOnce(int seed) {
    Random random = new Random(seed);
    MisbehavingPlatform platform = MisbehavingPlatform.settled(seed + 3, 2_000, random);
    FakeTenant tenant = platform.tenant().lieOnce(Lie.any(random), random.nextInt(125));

    try (Engine engine =
        engines.filled(tenant, folder, SMALL_PAGES, "audit.index.sync-interval=1s")) {
      assertThat(tenant.hasLied()).isTrue();
      IndexedGateway.assertHolds(engine, platform.events());
    }
  }

  @Test
  void keepsTheOrderOfALogThatIsFurtherOutOfOrderThanTheSettleTime() {
    List<Event> log = Logs.outOfOrder(Logs.steady(3_000), 3_600, new Random(1));

    assertFills(FakeUpstream.tenant(log), log, SMALL_PAGES);
  }

  @Test
  void placesEventsFromBefore1970AndFromTheFarFuture() {
    List<Event> log = new ArrayList<>(Logs.steady(3_000));
    log.set(700, log.get(700).dated(clock.second() + 50 * Logs.YEAR));
    log.set(2_200, log.get(2_200).dated(-Logs.YEAR));

    assertFills(FakeUpstream.tenant(log), log, SMALL_PAGES);
  }

  @Test
  void findsACrowdAfterAYearsSilence() {
    List<Event> log =
        new ArrayList<>(Logs.of(Logs.Shape.SPARSE, 300, clock.second() - Logs.YEAR, 1));
    log.addAll(Logs.withCrowdedSecond(Logs.steady(6_000), 500));

    assertFills(FakeUpstream.tenant(log), log, SMALL_PAGES);
  }

  @Test
  void goesOnThoughContinuationsKeepExpiring() {
    List<Event> log = Logs.outOfOrder(Logs.steady(3_000), 60, new Random(1));
    FakeTenant tenant = FakeUpstream.tenant(log);
    AtomicInteger calls = new AtomicInteger();
    tenant.tamper(
        usual -> {
          if (calls.incrementAndGet() % 23 == 0) {
            tenant.expireContinuations();
          }
          return usual;
        });

    assertFills(tenant, log, SMALL_PAGES, "audit.index.sync-interval=1s");
  }

  @Test
  void keepsAnEventWhosePlaceCannotBeLearnedAndSaysSo() {
    List<Event> log = new ArrayList<>(Logs.steady(3_000));
    log.set(2_900, log.get(2_900).dated(log.get(10).second()));
    FakeTenant tenant = FakeUpstream.tenant(log);
    AtomicInteger calls = new AtomicInteger();
    tenant.tamper(
        usual -> {
          if (calls.incrementAndGet() % 100 == 0) {
            tenant.expireContinuations();
          }
          return usual;
        });

    try (Engine engine = engines.filled(tenant, folder, SMALL_PAGES)) {
      List<String> ids = new ArrayList<>(engine.anonymously().allIds("first", 1000));
      assertThat(ids.remove(log.remove(2_900).id())).isTrue();
      assertThat(ids).isEqualTo(Event.ids(log));
      assertThat(engine.anomalies("unplaced_event")).isOne();
    }
  }

  @Test
  void ridesOutFailuresStallsAndRateLimits() {
    List<Event> log = Logs.steady(2_000);
    List<MockResponse> failures =
        List.of(
            FakeUpstream.error(503, "Down"),
            FakeUpstream.error(429, "Slow down"),
            FakeUpstream.silence(),
            FakeUpstream.tooManyRequests("1"),
            FakeUpstream.json(200, "<html>A portal</html>"),
            FakeUpstream.error(401, "Who?"));
    AtomicInteger calls = new AtomicInteger();
    FakeTenant tenant =
        FakeUpstream.tenant(log)
            .tamper(
                usual -> {
                  int call = calls.incrementAndGet();
                  return call % 20 == 0 && call / 20 <= failures.size()
                      ? failures.get(call / 20 - 1)
                      : usual;
                });

    assertFills(
        tenant,
        log,
        SMALL_PAGES,
        "audit.index.sync-interval=1s",
        "audit.upstream.hedge-after=300ms");
  }

  @Test
  void reportsAnOutageAndItsProgressAndThenFinishes(CapturedOutput output) {
    List<Event> log = Logs.steady(3_000);
    AtomicInteger calls = new AtomicInteger();
    AtomicBoolean isOver = new AtomicBoolean();
    FakeTenant tenant =
        FakeUpstream.tenant(log)
            .tamper(
                usual ->
                    calls.incrementAndGet() > 20 && !isOver.get()
                        ? FakeUpstream.error(503, "Down")
                        : usual);

    try (Engine engine =
        engines.start(tenant, folder, SMALL_PAGES, "logging.level.audit.index=info")) {
      IndexedGateway.soon()
          .until(() -> engine.metric("audit_index_errors_total{kind=\"upstream\"}") > 1);
      assertThat(IndexedGateway.isFilled(engine)).isFalse();
      assertThat(engine.metric("audit_index_lag_seconds")).isGreaterThan(Logs.DAY);
      isOver.set(true);

      IndexedGateway.awaitFilled(engine);
      IndexedGateway.assertHolds(engine, log);
      assertThat(engine.metric("audit_index_events")).isEqualTo(3_000);
      assertThat(engine.metric("audit_index_lag_seconds")).isBetween(119.0, 180.0);
      assertThat(engine.metric("audit_index_bytes")).isBetween(50.0 * 3_000, 150.0 * 3_000);
    }
    assertThat(output.getAll())
        .containsOnlyOnce("The index cannot read the platform")
        .containsPattern(
            "Filling the index: \\d+ events, read up to \\S+ \\(\\d+%\\), about \\d+ \\w+ left")
        .contains("The index is filled: 3000 events")
        .doesNotContain(tenant.token());
  }

  @Test
  void aCallersCallGoesBeforeTheFills() {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(30_000)).slow(Duration.ofMillis(150));

    try (Gateway gateway =
        IndexedGateway.start(tenant, folder, "audit.upstream.concurrent-calls=1")) {
      IndexedGateway.soon().until(() -> tenant.calls() > 9); // By now, several slices are waiting.
      Client client = gateway.anonymously();
      client.page("first", 1);

      // Its own call, the one in flight before it, and the one that starts as it is answered.
      assertThat(
              tenant.callsFor(
                  () -> client.page("filter", QueryClient.between(Logs.now() - 60, Logs.now()))))
          .isLessThanOrEqualTo(4);
      assertThat(tenant.mostInFlight()).isOne();
    }
  }

  @Test
  void aRestartAnswersFromTheIndexAtOnceAndReadsOnlyWhatIsNew() {
    List<Event> log = Logs.steady(3_000);
    FakeTenant tenant = FakeUpstream.tenant(log);
    engines.filled(tenant, folder).close();
    int calls = tenant.calls();
    tenant.tamper(usual -> FakeUpstream.error(503, "Down"));

    try (Engine engine = engines.start(tenant, folder)) {
      assertThat(
              engine
                  .anonymously()
                  .allIds("first", 1000, "filter", QueryClient.between(0, clock.second() - 600)))
          .isEqualTo(Event.ids(log));
      tenant.tamper(usual -> usual);
      IndexedGateway.awaitFilled(engine);
      assertThat(tenant.requests().subList(calls, tenant.calls()))
          .map(
              request ->
                  Instant.parse(request.at("/filter/timestamp/minimum").asString())
                      .getEpochSecond())
          .allMatch(minimum -> minimum >= log.get(2_990).second());
    }
  }
}
