package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Kills the gateway's process while it changes the index. {@code -Dkills=20} makes it go further.
 */
class CrashIT {
  private static final int KILLS = Integer.getInteger("kills", 1);
  private static final String[] BUSY = {
    "audit.index.sync-interval=10ms",
    "audit.index.recheck-interval=1s",
    "audit.upstream.settle-time=1s",
    "audit.upstream.page-size=32"
  };

  private final Random random = new Random(Integer.getInteger("firstSeed", 0));
  private final List<Event> log = new ArrayList<>(Logs.steady(12_000));
  private final FakeTenant tenant = FakeUpstream.tenant(log);

  @TempDir private Path folder;

  @Test
  void losesAndRepeatsNothingWhenKilledWhileFillingSyncingOrRechecking() throws Exception {
    tenant.slow(Duration.ofMillis(30));
    killRepeatedly(held -> held > 0, () -> {});

    tenant.tamper(usual -> usual);
    killRepeatedly(held -> held > 12_000, this::fileANewAndALateEvent);

    try (Engine engine = Engine.start(IndexedGateway.settings(tenant, folder, BUSY))) {
      IndexedGateway.awaitEvents(engine, log.size());
      IndexedGateway.assertHolds(engine, log);
      assertThat(engine.anonymously().count()).isEqualTo(log.size());
    }
  }

  @Test
  void losesAndRepeatsNothingWhenKilledWhileReconciling() throws Exception {
    tenant.edit(events -> events.removeIf(event -> event.second() % 20 == 0));
    IndexedGateway.fill(tenant, folder, "audit.index.recheck-window=0s");
    tenant.edit(
        events -> {
          events.clear();
          events.addAll(log);
        });
    String[] reconciling =
        IndexedGateway.settings(
            tenant,
            folder,
            "audit.index.recheck-window=0s",
            "audit.index.reconcile-interval=7d",
            "audit.index.reconcile-rate=10000",
            "audit.upstream.page-size=32");

    for (int kill = 0; kill < KILLS; kill++) {
      killAfter(kill == 0 ? "compared up to" : "catches up", 1_000, reconciling);
    }

    try (Engine engine = Engine.start(reconciling)) {
      IndexedGateway.awaitFirstReconciliation(engine);
      IndexedGateway.assertHolds(engine, log);
      assertThat(engine.anomalies("late_event"))
          .isLessThan((double) log.stream().filter(event -> event.second() % 20 == 0).count());
    }
  }

  @Test
  void staysWholeWhenKilledWhileUpgrading() throws Exception {
    tenant.edit(events -> events.replaceAll(event -> event.with("note", "Note " + event.id())));
    IndexedGateway.fill(tenant, folder);

    for (int kill = 0; kill < KILLS; kill++) {
      killDuringAnUpgrade();

      try (Engine engine = IndexedGateway.filledEngine(tenant, folder)) {
        IndexedGateway.assertHolds(engine, log);
        assertThat(
                engine
                    .anonymously()
                    .allIds("filter", Map.of("search", "\"note " + log.get(7).id() + "\"")))
            .containsExactly(log.get(7).id());
      }
    }
  }

  /** If the upgrade has ended before the kill, this tries again with an earlier kill. */
  private void killDuringAnUpgrade() throws Exception {
    for (int maxMillis : List.of(300, 30, 1, 1)) {
      IndexFolderTest.downgrade(folder);
      killAfter("Upgrading the index", maxMillis, IndexedGateway.settings(tenant, folder));
      try (IndexStore store = IndexStore.openReadOnly(folder, row -> false)) {
        if (store.data().needsUpgrade()) {
          return;
        }
      }
    }
    throw new AssertionError("No kill came before the end of the upgrade");
  }

  private void killAfter(String logLine, int maxMillis, String... settings) throws Exception {
    GatewayProcess process = GatewayProcess.launch(settings);
    try {
      IndexedGateway.soon().until(() -> process.output().contains(logLine));
      Thread.sleep(random.nextInt(maxMillis));
    } finally {
      process.process().destroyForcibly();
    }
    assertKilled(process);
  }

  private static void assertKilled(GatewayProcess process) throws InterruptedException {
    assertThat(process.process().waitFor())
        .as("killed, not failed: %s", process.output())
        .isEqualTo(137);
  }

  /**
   * Each time, it keeps changing the log, and strikes a random while after the index is so large.
   */
  private void killRepeatedly(IntPredicate isLargeEnough, Runnable change) throws Exception {
    for (int kill = 0; kill < KILLS; kill++) {
      GatewayProcess process = GatewayProcess.launch(IndexedGateway.settings(tenant, folder, BUSY));
      try (Gateway gateway = process.whenReady()) {
        IndexedGateway.soon()
            .until(
                () -> {
                  change.run();
                  return isLargeEnough.test(IndexedGateway.status(gateway).path("events").asInt());
                });
        for (int steps = 100 + random.nextInt(100); steps > 0; steps--) {
          change.run();
          Thread.sleep(10);
        }
      }
      assertKilled(process);
    }
  }

  private void fileANewAndALateEvent() {
    file(log.size(), Logs.now());
    int index = 11_000 + random.nextInt(1_000);
    file(index, log.get(index).second());
  }

  private void file(int index, long second) {
    Event event = Event.at(log.size(), second);
    log.add(index, event);
    tenant.edit(events -> events.add(index, event));
  }
}
