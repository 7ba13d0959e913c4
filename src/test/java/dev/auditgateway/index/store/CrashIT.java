package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;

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

    try (Gateway gateway = IndexedGateway.start(tenant, folder, BUSY)) {
      IndexedGateway.awaitEvents(gateway, log.size());
      IndexedGateway.assertHolds(gateway, log);
      assertThat(gateway.anonymously().count()).isEqualTo(log.size());
    }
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
      assertThat(process.process().waitFor())
          .as("killed, not failed: %s", process.output())
          .isEqualTo(137);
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
