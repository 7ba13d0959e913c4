package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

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
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IndexFolderIT {

  @TempDir private Path folder;

  private List<Path> files() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.sorted().toList();
    }
  }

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
      List<Path> before = files();
      GatewayProcess second = GatewayProcess.launch(IndexedGateway.settings(tenant, folder));

      assertThat(second.process().waitFor()).isOne();
      assertThat(second.output())
          .contains("is in use by another process", "a folder of its own")
          .doesNotContain("\tat ");
      assertThat(files()).isEqualTo(before);
      IndexedGateway.assertHolds(first, log);
    }
  }
}
