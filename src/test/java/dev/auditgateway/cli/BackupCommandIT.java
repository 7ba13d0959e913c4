package dev.auditgateway.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.GatewayApplication;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.backup.IndexBackup;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** The command, in a process of its own or beside a gateway that is at work. */
@ExtendWith(OutputCaptureExtension.class)
class BackupCommandIT {

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>(Logs.steady(8_000));
  private final FakeTenant tenant = FakeUpstream.tenant(log);

  @TempDir private Path folder;
  @TempDir private Path backup;

  private String[] command() {
    return new String[] {"backup", backup.toString(), "--audit.index.path=" + folder};
  }

  private static int run(String... arguments) throws IOException {
    return Launcher.run(GatewayApplication.class, arguments).orElseThrow();
  }

  private List<String> idsInTheBackup() {
    try (Engine engine = engines.offline(backup)) {
      return engine.anonymously().allIds("first", 1000);
    }
  }

  /** Backs up the first thousand events, and then indexes the rest. */
  private void backUpAnEarlierState() throws IOException {
    tenant.withClockAhead(log.get(1_000).second() - Logs.now());
    IndexedGateway.fill(tenant, folder);
    assertThat(run(command())).isZero();
    IndexedGateway.fill(tenant.withClockAhead(0), folder);
  }

  /** The command mutes logging for the rest of its process, which here runs other tests too. */
  @AfterEach
  void unmuteLogging() {
    LoggingSystem.get(getClass().getClassLoader()).cleanUp();
  }

  @Test
  void oneMadeDuringAFillIsRestoredAndCatchesUp(CapturedOutput output) throws IOException {
    String middle = log.get(5_000).id();
    CountDownLatch release = new CountDownLatch(1);
    tenant.tamper(
        usual ->
            FakeUpstream.bodyOf(usual).contains(middle)
                ? FakeUpstream.after(release, Duration.ofSeconds(30), usual)
                : usual);
    try (Engine engine =
        Engine.start(IndexedGateway.settings(tenant, folder, "audit.upstream.page-size=16"))) {
      IndexedGateway.soon().until(() -> IndexedGateway.status(engine).path("events").asInt() > 0);
      assertThat(run(command())).isZero();
      release.countDown();
    }
    assertThat(output)
        .contains(
            "Copied and verified",
            "(100%)",
            "Expired events dropped from an earlier backup in this folder: 0.",
            "The backup is complete");
    List<String> ids = idsInTheBackup();
    assertThat(ids).hasSizeBetween(1, 5_000).isEqualTo(Event.ids(log.subList(0, ids.size())));

    tenant.edit(events -> events.remove(0)); // So it cannot have been filled anew.
    try (Engine restored = IndexedGateway.filledEngine(tenant, backup)) {
      IndexedGateway.assertHolds(restored, log);
    }
  }

  @Test
  @Timeout(120)
  void everyOneMadeWhileReconcilingFilesEventsInIsWhole() throws IOException {
    List<Event> late = IntStream.range(1, 16).mapToObj(i -> log.get(500 * i)).toList();
    tenant.edit(events -> events.removeAll(late));
    IndexedGateway.fill(tenant, folder);
    tenant.edit(
        events -> {
          events.clear();
          events.addAll(log);
        });

    Set<Integer> sizes = new HashSet<>();
    try (Engine engine = engines.reconciling(tenant, folder, "logging.level.audit.index=error")) {
      while (!sizes.contains(log.size())) {
        IndexBackup.run(folder, backup, (copied, total) -> {});
        try (IndexStore copy = IndexStore.openReadOnly(backup, row -> false);
            HeldEvents held = copy.heldEvents()) {
          assertThat(held.count(TimeRange.ALL)).isEqualTo(copy.data().events());
          sizes.add(copy.data().events());
        }
      }
      assertThat(engine.metric("audit_index_errors_total")).isZero();
    }
    assertThat(sizes).hasSizeGreaterThan(2);
    assertThat(idsInTheBackup()).isEqualTo(Event.ids(log));
  }

  @Test
  void killedHalfWayItLeavesAWholeBackup() throws Exception {
    backUpAnEarlierState();
    List<String> earlier = idsInTheBackup();
    List<String> files = Folders.names(backup);

    Process process = GatewayProcess.run(List.of(), command()).process();
    while (process.isAlive() && Folders.names(backup).equals(files)) {
      Thread.onSpinWait();
    }
    process.destroyForcibly().waitFor();

    assertThat(idsInTheBackup()).isIn(earlier, Event.ids(log));
    assertThat(run(command())).isZero();
    assertThat(idsInTheBackup()).isEqualTo(Event.ids(log));
    assertThat(Folders.names(backup)).isEqualTo(Folders.names(folder));
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void onAFullDiskItSaysSoAndLeavesTheEarlierBackupAsItWas() throws Exception {
    backUpAnEarlierState();
    Map<Path, String> before = Folders.contents(backup);

    GatewayProcess process = GatewayProcess.run(GatewayProcess.ON_SMALL_DISK, command());

    assertThat(process.process().waitFor()).isEqualTo(1);
    assertThat(process.output())
        .contains("The backup has failed", "File too large", "has room")
        .doesNotContain("\tat ");
    assertThat(Folders.contents(backup)).isEqualTo(before);
  }

  @Test
  void findsTheIndexInTheGatewaysSettingsAndNeedsNoEndpoint(@TempDir Path settings)
      throws Exception {
    IndexedGateway.fill(FakeUpstream.tenant(log.subList(0, 10)), folder);
    Path file =
        Files.writeString(settings.resolve("gateway.yaml"), "audit.index.path: '" + folder + "'");

    GatewayProcess process =
        GatewayProcess.run(
            List.of(), "backup", backup.toString(), "--spring.config.import=" + file);

    assertThat(process.process().waitFor()).isZero();
    assertThat(process.output()).startsWith("Backing up " + folder).contains("complete: 10 events");
  }

  @Test
  void aRefusalOrAMissingArgumentIsANonZeroExitWithTheCause(CapturedOutput output)
      throws IOException {
    IndexedGateway.fill(FakeUpstream.tenant(log.subList(0, 10)), folder);
    Files.writeString(backup.resolve("photo.jpg"), "Mine");

    assertThat(run(command())).isEqualTo(1);
    assertThat(run("backup", backup.toString(), "--audit.index.path=")).isEqualTo(1);
    assertThat(run("backup", backup.toString(), "--audit.index.path=${INDEX_FOLDER}")).isOne();
    assertThat(run("backup")).isEqualTo(2);

    assertThat(output.getErr())
        .contains(
            "holds files, but no backup",
            "Set audit.index.path",
            "not set: INDEX_FOLDER",
            "backup FOLDER");
    assertThat(Folders.names(backup)).containsExactly("photo.jpg");
  }
}
