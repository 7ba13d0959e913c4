package dev.auditgateway.index.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Lie;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.MisbehavingPlatform;
import dev.auditgateway.support.platform.Quirk;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Comparing the whole log. Its events are weeks old, so that no recheck reaches them. */
@ExtendWith(OutputCaptureExtension.class)
class ReconciliationIT {
  private static final String INFO = "logging.level.audit.index=info";

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log =
      new ArrayList<>(Logs.of(Logs.Shape.STEADY, 2_000, clock.second() - 20 * Logs.DAY, 1));
  private final FakeTenant tenant = FakeUpstream.tenant(log);

  @TempDir private Path folder;

  private void fillWithout(FakeTenant platform, Collection<Event> hidden) {
    List<Event> all = new ArrayList<>();
    platform.edit(all::addAll);
    platform.edit(events -> events.removeAll(Set.copyOf(hidden)));
    engines.filled(platform, folder).close();
    platform.edit(List::clear);
    platform.edit(events -> events.addAll(all));
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#fewer")
  void aSoundLogReconcilesWithNothingReportedHoweverItIsOrderedOrDropped(int seed) {
    Random random = new Random(seed);
    MisbehavingPlatform platform = MisbehavingPlatform.settled(seed, 1_200, random);
    List<Event> events = seed % 4 == 0 ? Logs.outOfOrder(log, 3_600, random) : platform.events();
    FakeTenant sound = seed % 4 == 0 ? FakeUpstream.tenant(events) : platform.tenant();
    sound.lieOnce(Lie.any(random), random.nextInt(250));

    try (Engine engine = engines.reconciling(sound, folder)) {
      IndexedGateway.awaitFirstReconciliation(engine);
      int cut = 1 + random.nextInt(events.size() - 1);
      Set<Event> dropped =
          seed % 3 == 0
              ? Set.copyOf(events.subList(0, cut))
              : events.stream()
                  .filter(event -> event.second() < events.get(cut).second())
                  .collect(Collectors.toSet());
      sound.edit(listed -> listed.removeAll(dropped));
      IndexedGateway.awaitReconciled(engine);

      IndexedGateway.assertHolds(engine, events);
      assertThat(IndexedGateway.findings(engine)).containsExactly(0, 0, 0);
      assertThat(engine.metric("audit_index_unreadable_stretches")).isZero();
      assertThat(sound.misuses()).isZero();
    }
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#fewer")
  void healsHolesOfAnySizeInThePlatformsOrder(int seed) {
    Random random = new Random(seed * 7919L);
    List<Event> events =
        Logs.outOfOrder(
            Logs.of(Logs.Shape.of(seed), 2_000, clock.second() - 20 * Logs.DAY, seed),
            List.of(0, 3, 60).get(seed % 3),
            random);
    FakeTenant holed = FakeUpstream.tenant(events).with(Quirk.some(random));
    Set<Event> hidden = new HashSet<>();
    for (int size : List.of(1, 1, 2, 30, 700)) {
      int start =
          List.of(
                  0,
                  events.size() - size,
                  random.nextInt(events.size() - size),
                  random.nextInt(events.size() - size))
              .get(random.nextInt(4));
      hidden.addAll(events.subList(start, start + size));
    }
    fillWithout(holed, hidden);

    try (Engine engine =
        engines.reconciling(holed.lieOnce(Lie.any(random), random.nextInt(150)), folder)) {
      IndexedGateway.awaitEvents(engine, events.size());
      IndexedGateway.awaitFirstReconciliation(engine);

      IndexedGateway.assertHolds(engine, events);
      assertThat(engine.anonymously().allIds("first", 97, "order", "NEWEST_FIRST"))
          .isEqualTo(Event.ids(Logs.newestFirst(events)));
      assertThat(IndexedGateway.findings(engine)).containsExactly(hidden.size(), 0, 0);
    }
  }

  @Test
  void reportsAChangedAndARemovedEventOnceAndKeepsBoth(CapturedOutput output) {
    Event changed = log.get(700);
    Event removed = log.get(1_500);
    try (Engine engine = engines.reconciling(tenant, folder, INFO)) {
      IndexedGateway.awaitFilled(engine);
      tenant.edit(events -> events.set(700, changed.with("note", "added later")));
      tenant.edit(events -> events.remove(removed));
      IndexedGateway.awaitReconciled(engine);

      assertThat(IndexedGateway.findings(engine)).containsExactly(0, 1, 1);
      assertThat(engine.metric("audit_index_reconciliation_age_seconds")).isLessThan(60);
    }
    // Filing this in stores both of them again.
    Event late = Event.at(1, log.get(5).second());
    log.add(5, late);
    tenant.edit(events -> events.add(5, late));

    try (Engine engine = engines.reconciling(tenant, folder)) {
      IndexedGateway.awaitReconciled(engine);

      assertThat(IndexedGateway.findings(engine)).containsExactly(1, 0, 0);
      IndexedGateway.assertHolds(engine, log);
      engine
          .anonymously()
          .query("query($id: ID!) { auditEvent(id: $id) { details } }", "id", changed.id())
          .assertData("{'auditEvent': {'details': {}}}");
    }
    assertThat(output.getAll())
        .containsOnlyOnce(changed.id())
        .containsOnlyOnce(removed.id())
        .containsPattern("kind=changed_event .*" + changed.id())
        .containsPattern("kind=removed_event .*" + removed.id())
        .contains("Reconciling the index with the platform's log, from its start")
        .containsPattern("Reconciling the index: compared up to \\S+ \\(\\d+%\\)")
        .contains("The index is reconciled: ");
  }

  @Test
  void reportsNothingOnTheStrengthOfOneAnswer() {
    engines.filled(tenant, folder).close();
    AtomicBoolean hasLied = new AtomicBoolean();
    tenant.tamper(
        usual ->
            !FakeUpstream.bodyOf(usual).contains(log.get(700).id()) || hasLied.getAndSet(true)
                ? usual
                : FakeUpstream.edited(
                    usual,
                    page -> {
                      page.withArray("audit_events").remove(0);
                      ((ObjectNode) page.at("/audit_events/0")).put("event_type", "garbled");
                    }));

    try (Engine engine = engines.reconciling(tenant, folder)) {
      IndexedGateway.awaitReconciled(engine);

      assertThat(hasLied).isTrue();
      assertThat(IndexedGateway.findings(engine)).containsExactly(0, 0, 0);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {200, 400, 500})
  void aStretchThatCannotBeReadBlocksNoOtherAndIsTriedAgain(int status, CapturedOutput output) {
    Event poison = log.get(1_000);
    fillWithout(tenant, List.of(log.get(998), poison, log.get(1_002), log.get(1_800)));
    tenant.tamper(
        usual ->
            FakeUpstream.bodyOf(usual).contains(poison.id())
                ? FakeUpstream.json(status, "Not JSON")
                : usual);

    try (Engine engine =
        engines.reconciling(
            tenant,
            folder,
            INFO,
            "audit.index.reconcile-interval=7d",
            "audit.index.recheck-interval=1s")) {
      IndexedGateway.soon().until(() -> output.getAll().contains("could not read all of it"));

      IndexedGateway.assertHolds(
          engine, log.stream().filter(event -> !event.equals(poison)).toList());
      assertThat(engine.metric("audit_index_unreadable_stretches")).isOne();
      assertThat(IndexedGateway.status(engine).path("reconciledAt").isNull()).isTrue();
      assertThat(output.getAll())
          .containsOnlyOnce("from " + poison.timestamp() + " to ")
          .doesNotContain("up to date again");

      tenant.tamper(usual -> usual);
      IndexedGateway.soon().until(() -> output.getAll().contains("up to date again"));
      IndexedGateway.assertHolds(engine, log);
      assertThat(engine.metric("audit_index_unreadable_stretches")).isZero();
      assertThat(IndexedGateway.status(engine).path("reconciledAt").isString()).isTrue();
    }
  }

  @Test
  void aNameDoesNotGoBackIfOldEventsComeWithTheNamesOfTheirTime() {
    tenant.tamper(
        usual ->
            FakeUpstream.edited(
                usual,
                page -> {
                  if (page.at("/audit_events/0/timestamp")
                          .asString("")
                          .compareTo(log.get(1_200).timestamp())
                      < 0) {
                    page.path("users")
                        .forEach(user -> ((ObjectNode) user).put("username", "former"));
                  }
                }));
    engines.filled(tenant, folder).close();

    try (Engine engine = engines.reconciling(tenant, folder, "audit.index.reconcile-rate=100")) {
      IndexedGateway.soon()
          .until(
              () -> {
                engine
                    .anonymously()
                    .query("{ auditUser(id: \"u1\") { username } }")
                    .assertData("{'auditUser': {'username': 'name-u1'}}");
                return IndexedGateway.status(engine).path("reconciledAt").isString();
              });
    }
  }

  @Test
  void anOutageMakesNoStretchUnreadable() {
    engines.filled(tenant, folder).close();
    int calls = tenant.calls();
    tenant.tamper(usual -> tenant.calls() > calls + 40 ? FakeUpstream.error(503, "Down") : usual);

    try (Engine engine = engines.reconciling(tenant, folder)) {
      IndexedGateway.soon().until(() -> engine.metric("audit_index_errors_total") >= 6);
      assertThat(engine.metric("audit_index_unreadable_stretches")).isZero();

      tenant.tamper(usual -> usual);
      IndexedGateway.awaitFirstReconciliation(engine);
    }
  }

  @Test
  void keepsToItsRateAndItsPlaceAndThenWaitsItsInterval(CapturedOutput output) {
    engines.filled(tenant, folder).close();
    String[] weekly = {
      INFO,
      "audit.index.reconcile-interval=7d",
      "audit.index.reconcile-rate=25",
      "audit.index.sync-interval=1h"
    };
    // The platform goes down half-way, so that the pass cannot end before the engine is closed.
    List<Long> callTimes = new CopyOnWriteArrayList<>();
    tenant.tamper(
        usual -> {
          if (output.getAll().contains("(51%)")) {
            return FakeUpstream.error(503, "Down");
          }
          if (output.getAll().contains("from its start")) {
            callTimes.add(clock.nanos());
          }
          return usual;
        });
    try (Engine engine = engines.reconciling(tenant, folder, weekly)) {
      IndexedGateway.soon().until(() -> output.getAll().contains("(51%)"));
      assertThat(IndexedGateway.status(engine).path("reconciledAt").isNull()).isTrue();
    }
    long millis = (callTimes.get(callTimes.size() - 1) - callTimes.get(0)) / 1_000_000;
    // The first call may have been slow to arrive, so a few calls are allowed beyond the rate.
    assertThat(callTimes.size()).isBetween(log.size() / 16 / 2, 8 + (int) millis * 25 / 1000);

    int calls = tenant.tamper(usual -> usual).calls();
    JsonNode reconciledAt;
    try (Engine engine = engines.reconciling(tenant, folder, weekly)) {
      reconciledAt = IndexedGateway.awaitFirstReconciliation(engine);
    }
    assertThat(tenant.calls() - calls).isLessThan(log.size() / 16 * 2 / 3);

    try (Engine engine =
        engines.reconciling(tenant, folder, INFO, "audit.index.reconcile-interval=7d")) {
      int before = tenant.calls();
      IndexedGateway.soon().until(() -> tenant.calls() > before + 10);
      assertThat(IndexedGateway.status(engine).path("reconciledAt")).isEqualTo(reconciledAt);
    }
    assertThat(output.getAll())
        .containsOnlyOnce("from its start")
        .containsOnlyOnce("where it left off");
  }

  @Test
  void aLongSearchForAnEventsPlaceHoldsUpNoSync() {
    Event misdated = Event.at(1, log.get(10).second());
    log.add(1_900, misdated);
    tenant.edit(events -> events.add(1_900, misdated));
    fillWithout(tenant, List.of(misdated));
    CountDownLatch isSearching = new CountDownLatch(1);
    CountDownLatch release = new CountDownLatch(1);
    tenant.tamper(
        usual -> {
          if (!FakeUpstream.bodyOf(usual).contains(log.get(1_000).id())) {
            return usual;
          }
          isSearching.countDown();
          return FakeUpstream.after(release, Duration.ofSeconds(100), usual);
        });

    try (Engine engine = engines.reconciling(tenant, folder, "audit.upstream.settle-time=1s")) {
      IndexedGateway.soon().until(() -> isSearching.getCount() == 0);
      log.add(tenant.append(Event.at(2, clock.second())));
      IndexedGateway.awaitEvents(engine, log.size() - 1);
      release.countDown();

      IndexedGateway.awaitEvents(engine, log.size());
      IndexedGateway.assertHolds(engine, log);
    }
  }

  @Test
  void keepsAnEventThatVanishesWhileItIsBeingFiledAndDoesNotSearchTheWholeLog() {
    Event fleeting = log.get(20);
    fillWithout(tenant, List.of(fleeting));
    tenant.tamper(
        usual -> {
          if (FakeUpstream.bodyOf(usual).contains(log.get(400).id())) {
            tenant.edit(events -> events.remove(fleeting));
          }
          return usual;
        });
    int calls = tenant.calls();

    try (Engine engine =
        engines.reconciling(
            tenant, folder, "audit.index.reconcile-interval=7d", "audit.index.sync-interval=1h")) {
      IndexedGateway.awaitFirstReconciliation(engine);

      assertThat(tenant.calls() - calls).isLessThan(log.size() / 16 * 3 / 2);
      IndexedGateway.assertHolds(engine, log);
    }
  }
}
