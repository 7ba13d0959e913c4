package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.read.Searches.idsFound;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.index.store.write.IndexUpdater;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** Searching an index whose text an earlier release folded by other rules. */
class EarlierFoldingTest {

  @TempDir private Path folder;

  /** Each name is one user's, and is also in the details of one event by someone else. */
  @Test
  void textThatVersion2FoldedIsSearchedByTodaysRulesBeforeAndAfterItsUpgrade() throws IOException {
    FileSystemUtils.copyRecursively(Path.of("src/test/resources/index/format-2-names"), folder);

    try (IndexStore store = Stores.open(folder)) {
      for (boolean isUpgraded : List.of(false, true)) {
        assertThat(store.data().hasCurrentText()).isEqualTo(isUpgraded);
        assertThat(idsFound(store, "lukasz walesa")).containsExactly("by0", "note0");
        assertThat(idsFound(store, "रीमा")).containsExactly("by2", "note2");
        assertThat(idsFound(store, "ゴトウ")).containsExactly("by3", "note3");
        assertThat(idsFound(store, "コトウ")).containsExactly("by4", "note4");
        assertThat(idsFound(store, "김지")).containsExactly("by5", "note5");
        assertThat(idsFound(store, "403")).containsExactly("refused");
        new IndexUpdater(store).update(update -> {});
      }
    }
  }
}
