package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.GatewayUnderTest;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class UnwritableDiskIT {
  private static final String DISK_ERRORS = "audit_index_errors_total{kind=\"disk\"}";
  private static final String EAGER = "audit.index.sync-interval=200ms";

  private final List<Event> log = new ArrayList<>(Logs.steady(4_000));

  @TempDir private Path folder;

  private void assertRightThoughUnwritable(GatewayUnderTest gateway) {
    IndexedGateway.soon().until(() -> gateway.metric(DISK_ERRORS) >= 2);
    QueryClient client = gateway.anonymously();
    assertThat(client.allIds("first", 1000)).isEqualTo(Event.ids(log));
    assertThat(client.page("first", 1000, "order", "NEWEST_FIRST").ids())
        .isEqualTo(Event.ids(Logs.newestFirst(log).subList(0, 1000)));
    assertThat(client.count()).isEqualTo(log.size());
  }

  /** Fills the index with the first half of the log, and then lets the rest appear. */
  private FakeTenant halfIndexed() {
    FakeTenant tenant =
        FakeUpstream.tenant(log).withClockAhead(log.get(2_000).second() - Logs.now());
    IndexedGateway.fill(tenant, folder);
    return tenant.withClockAhead(0);
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void aFullDiskIsReportedAndLeavesTheIndexWhole() throws Exception {
    FakeTenant tenant = halfIndexed();
    GatewayProcess process =
        GatewayProcess.launchOnSmallDisk(IndexedGateway.settings(tenant, folder, EAGER));
    try (Gateway gateway = process.whenReady()) {
      assertRightThoughUnwritable(gateway);
      assertThat(IndexedGateway.status(gateway).path("events").asInt()).isBetween(1_900, 3_900);
      assertThat(process.output())
          .containsOnlyOnce("The index cannot be written")
          .doesNotContain("\tat ");
    }
    process.process().waitFor();

    try (Engine engine = IndexedGateway.filledEngine(tenant, folder)) {
      IndexedGateway.assertHolds(engine, log);
    }
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void anUpgradeOnAFullDiskLeavesTheOldFormatWhole() throws Exception {
    log.replaceAll(event -> event.with("note", event.id().repeat(8)));
    FakeTenant tenant = FakeUpstream.tenant(log);
    IndexedGateway.fill(tenant, folder);
    IndexFolderTest.downgrade(folder);
    List<Path> before = Folders.files(folder);

    GatewayProcess process =
        GatewayProcess.launchOnSmallDisk(IndexedGateway.settings(tenant, folder, EAGER));
    try (Gateway gateway = process.whenReady()) {
      assertRightThoughUnwritable(gateway);
      assertThat(
              gateway.anonymously().allIds("filter", Map.of("search", log.get(7).id().repeat(2))))
          .containsExactly(log.get(7).id());
      assertThat(process.output())
          .containsOnlyOnce("The index cannot be written")
          .doesNotContain("\tat ");
    }
    process.process().waitFor();
    assertThat(Folders.files(folder)).containsAll(before);

    try (Engine engine = IndexedGateway.filledEngine(tenant, folder)) {
      IndexedGateway.assertHolds(engine, log);
    }
  }

  @Test
  void aReadOnlyIndexIsUsedAndGoesOnOnceItCanBeWritten(CapturedOutput output) throws IOException {
    FakeTenant tenant = halfIndexed();
    // Permissions would not stop the superuser, but nobody can open a folder for writing.
    Path lock = folder.resolve("write.lock");
    Files.delete(lock);
    Files.createDirectory(lock);

    try (Engine engine = Engine.start(IndexedGateway.settings(tenant, folder, EAGER))) {
      assertRightThoughUnwritable(engine);
      assertThat(IndexedGateway.status(engine).path("events").asInt()).isBetween(1_900, 2_000);
      assertThat(output.getAll()).containsOnlyOnce("The index cannot be written");

      Files.delete(lock);
      IndexedGateway.awaitFilled(engine);
      IndexedGateway.assertHolds(engine, log);
    }
  }

  @Test
  void aFolderThatCannotBeMadeLeavesEverythingToThePlatform() throws IOException {
    Path belowAFile = Files.createFile(folder.resolve("file")).resolve("index");

    try (Gateway gateway = IndexedGateway.start(FakeUpstream.tenant(log), belowAFile, EAGER)) {
      assertRightThoughUnwritable(gateway);
      gateway
          .anonymously()
          .query("{ auditIndex { events completeBefore filling } }")
          .assertData("{'auditIndex': {'events': 0, 'completeBefore': null, 'filling': true}}");
    }
  }
}
