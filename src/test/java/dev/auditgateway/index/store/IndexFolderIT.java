package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class IndexFolderIT {

  @TempDir private Path folder;

  @Test
  void forwardedTokens() {
    Path unmade = folder.resolve("index");

    assertThatThrownBy(
            () ->
                Gateway.start(
                    "audit.index.path=" + unmade,
                    "logging.level.org.springframework.boot.diagnostics=off"))
        .rootCause()
        .hasMessageContainingAll("permission check", "Set REINFER_TOKEN");
    assertThat(unmade).doesNotExist();
  }

  @Test
  void aSecondProcess() throws Exception {
    List<Event> log = Logs.steady(10);
    FakeTenant tenant = FakeUpstream.tenant(log);
    try (Gateway first = IndexedGateway.filled(tenant, folder)) {
      List<Path> before = Folders.files(folder);
      GatewayProcess second = GatewayProcess.launch(IndexedGateway.settings(tenant, folder));

      assertThat(second.process().waitFor()).isOne();
      assertThat(second.output())
          .contains("is in use by another process", "a folder of its own")
          .doesNotContain("\tat ");
      assertThat(Folders.files(folder)).isEqualTo(before);
      IndexedGateway.assertHolds(first, log);
    }
  }

  @Test
  void aFolderThatIsDeletedIsAnErrorAndIsNotMadeAgain(CapturedOutput output) throws IOException {
    List<Event> log = Logs.steady(10);
    Path index = folder.resolve("index");
    try (Gateway gateway =
        IndexedGateway.filled(FakeUpstream.tenant(log), index, "audit.index.sync-interval=100ms")) {
      Files.move(index, folder.resolve("deleted"));

      IndexedGateway.soon()
          .until(() -> gateway.metric("audit_index_errors_total{kind=\"disk\"}") > 2);
      assertThat(output.getAll())
          .containsPattern("ERROR .* was deleted or replaced while the gateway was running");
      assertThat(index).doesNotExist();
      IndexedGateway.assertHolds(gateway, log);
    }
  }
}
