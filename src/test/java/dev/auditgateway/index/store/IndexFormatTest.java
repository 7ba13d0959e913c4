package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.SearchTerm;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** Indexes as earlier releases wrote them. These files never change; a new format adds its own. */
class IndexFormatTest {

  static final String ENDPOINT = "https://sample.invalid/org/tenant/reinfer_";

  @TempDir private Path folder;

  static Path copyOfSample(int version, Path folder) throws IOException {
    FileSystemUtils.copyRecursively(Path.of("src/test/resources/index/format-" + version), folder);
    return folder;
  }

  @Test
  void version1IsSearchedAsItIsUntilItsUpgradeHasBeenCommitted() throws IOException {
    SearchTerm term = TextSearch.parse("leaver").terms().get(0);
    copyOfSample(1, folder);

    for (int format : List.of(1, IndexFormat.VERSION)) {
      try (IndexStore store = IndexStore.open(folder, ENDPOINT);
          IndexSnapshot snapshot = store.acquire()) {
        List<Entity> judgedByTheirRows = new ArrayList<>();
        snapshot
            .entities()
            .visit(
                EntityKind.USER,
                names -> names.contains("u2@test.example"),
                judgedByTheirRows::add);

        assertThat(snapshot.data())
            .extracting(CommitData::format, CommitData::events)
            .containsExactly(format, 6);
        assertThat(snapshot.searcher().count(snapshot.detailsWith(term))).isEqualTo(1);
        assertThat(judgedByTheirRows).map(Entity::id).contains("u2").hasSize(format == 1 ? 3 : 1);
        store.update(update -> {});
      }
    }
  }
}
