package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.query.Arrival;
import dev.auditgateway.support.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PositionFilesTest {

  private static final String VERSION_1 =
      "{\"format\":1,\"lastArrival\":41,\"lastEventId\":\"a\\u00E9\\uDC00\",\"start\":1700000000,\"retainedFrom\":1690000000}";
  private static final Position POSITION =
      new Position(new Arrival(41, "aé" + (char) 0xDC00), 1_700_000_000, 1_690_000_000);

  @TempDir private Path folder;

  private Position open(String content) throws IOException {
    Files.writeString(folder.resolve("destination-soc.position"), content);
    try (IndexStore store = Stores.open(folder)) {
      return store.positions().open("soc");
    }
  }

  @Test
  void readsVersion1() throws IOException {
    assertThat(open(VERSION_1)).isEqualTo(POSITION);
  }

  @Test
  void writesVersion1() throws IOException {
    try (IndexStore store = Stores.open(folder)) {
      assertThat(store.positions().open("soc")).isNull();
      store.positions().store("soc", POSITION);
    }
    assertThat(Folders.names(folder)).containsExactly("destination-soc.position");
    assertThat(folder.resolve("destination-soc.position")).hasContent(VERSION_1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "null",
        "{\"format\":1,\"lastArr",
        "{\"format\":1,\"lastEventId\":\"a\",\"start\":0,\"retainedFrom\":0}",
        "{\"format\":1,\"lastArrival\":41,\"start\":0,\"retainedFrom\":0}"
      })
  void aDamagedFileStopsStartUp(String content) {
    assertThatThrownBy(() -> open(content))
        .hasMessageContaining("destination-soc.position, which is damaged");
  }

  @Test
  void aLaterVersionStopsStartUp() {
    assertThatThrownBy(() -> open("{\"format\":2}")).hasMessageContaining("newer format");
  }
}
