package dev.auditgateway.index.store.backup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PositionBackupTest {

  private static final String POSITION =
      "{\"format\":1,\"lastArrival\":41,\"lastEventId\":\"a\",\"start\":0,\"retainedFrom\":0}";

  @TempDir private Path folder;

  @Test
  void aBackupReplacesPositionsAndLeavesTheUsersCopyOfOne(@TempDir Path backup) throws IOException {
    Files.writeString(folder.resolve("destination-soc.position"), POSITION);
    Files.writeString(backup.resolve("destination-gone.position"), POSITION);
    Files.writeString(backup.resolve("destination-soc-copy.position"), POSITION);
    PositionBackup.of(folder).writeTo(backup);
    assertThat(Folders.names(backup))
        .containsExactly("destination-soc-copy.position", "destination-soc.position");
  }
}
