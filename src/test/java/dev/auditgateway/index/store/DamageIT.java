package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** A bit flips on disk while the gateway runs. */
@ExtendWith(OutputCaptureExtension.class)
class DamageIT {

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>(Logs.steady(300));
  @TempDir private Path folder;

  /** A recheck compares the damaged event with the platform's, and has verified nothing before. */
  @ParameterizedTest
  @ValueSource(strings = {"audit.index.reconcile-interval=1s", "audit.index.recheck-interval=1s"})
  void itIsBlamedOnTheDiskAndThenNothingIsAnswered(String check, CapturedOutput output)
      throws IOException {
    log.set(5, log.get(5).with("amount", "1000 UNITS"));
    FakeTenant tenant = FakeUpstream.tenant(log);
    try (Engine engine = engines.syncing(tenant, folder, check)) {
      IndexedGateway.soon().until(() -> engine.indexStatus().reconciledAt() != null);

      Folders.flipABitOf(folder, "UNITS");

      IndexedGateway.soon().until(() -> output.getAll().contains("The disk is at fault"));
      engine.anonymously().tryPage("first", 10).assertError("INTERNAL_ERROR", "damaged on disk");
      engine
          .anonymously()
          .query("{ auditEventStats { count } }")
          .assertError("INTERNAL_ERROR", "damaged on disk");
      assertThat(engine.anomalies("changed_event")).isZero();
      assertThat(engine.metric("audit_index_errors_total{kind=\"disk\"}")).isPositive();
      assertThat(output)
          .contains("set each audit.destinations.NAME.start")
          .doesNotContain("The platform has changed");
    }
  }
}
