package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;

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
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An index in which 1.0.0 has left a hole, and which it had just reconciled. */
class EarlierReleaseIT {

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = Logs.sixHourly(25);
  private final FakeTenant tenant = FakeUpstream.tenant(log.subList(80, 100));
  @TempDir private Path folder;

  private Engine start() {
    return engines.syncing(tenant, folder);
  }

  @Test
  void isReconciledOnceMore() throws IOException {
    try (Engine engine = start()) {
      IndexedGateway.soon().until(() -> engine.indexStatus().reconciledAt() != null);
    }
    tenant.edit(events -> events.addAll(0, log.subList(0, 80)));
    try (IndexStore store = Stores.open(folder)) {
      assertThat(store.data().checks().isPassWanted()).isFalse();
    }
    IndexFolderTest.changeCommitData(folder, "passWanted", null);

    try (Engine engine = start()) {
      engine.awaitIndexed(100);

      assertThat(engine.anonymously().allIds()).isEqualTo(Event.ids(log));
    }
  }
}
