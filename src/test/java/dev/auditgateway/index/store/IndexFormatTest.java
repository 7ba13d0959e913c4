package dev.auditgateway.index.store;

import static dev.auditgateway.index.store.Stores.copyOfSample;
import static dev.auditgateway.index.store.read.Searches.idsFound;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.Finding;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.FileSystemUtils;

/** Indexes as earlier releases wrote them. These files never change; a new format adds its own. */
class IndexFormatTest {

  static final String ENDPOINT = "https://sample.invalid/org/tenant/reinfer_";

  @TempDir private Path folder;

  @Test
  void version1IsSearchedAsItIsUntilItsUpgradeHasBeenCommitted() throws IOException {
    copyOfSample(1, folder);

    for (int format : List.of(1, IndexFormat.VERSION)) {
      try (IndexStore store = IndexStore.open(folder, ENDPOINT, row -> false);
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
        assertThat(idsFound(store, "leaver")).hasSize(1);
        assertThat(judgedByTheirRows).map(Entity::id).contains("u2").hasSize(format == 1 ? 3 : 1);
        new IndexUpdater(store).update(update -> {});
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void anUpgradeNumbersTheEventsInTheirOrderAndMakesAReconciliationDue(int version)
      throws IOException {
    try (IndexStore store =
        IndexStore.open(copyOfSample(version, folder), ENDPOINT, row -> false)) {
      new IndexUpdater(store).update(update -> {});
    }

    try (IndexStore store = IndexStore.open(folder, ENDPOINT, row -> false)) {
      assertThat(Stores.contentsOf(store))
          .containsExactly("A 0", "B 1", "late 2", "D 3", "C 4", "1969 5");
      assertThat(store.data())
          .extracting(
              CommitData::format, CommitData::nextArrival, data -> data.checks().passEndedAt())
          .containsExactly(IndexFormat.VERSION, 6L, 0L);
    }
  }

  /** The sample of version 3, purged by a retention of 30 days that was then raised to 40. */
  @Test
  void version3KeepsWhereItBeginsAndWhatIsToBeFetchedAgain() throws IOException {
    FileSystemUtils.copyRecursively(Path.of("src/test/resources/index/format-3-retention"), folder);

    try (IndexStore store = IndexStore.open(folder, ENDPOINT, row -> false)) {
      assertThat(Stores.contentsOf(store)).containsExactly("B 1", "late 5", "D 2", "C 3");
      assertThat(store.data().retention())
          .isEqualTo(new RetentionState(40, 1_699_000_000, 1_700_000_005));
    }
  }

  @Test
  void version3KeepsArrivalNumbersReportsAndHowFarItHasBeenCompared() throws IOException {
    try (IndexStore store = IndexStore.open(copyOfSample(3, folder), ENDPOINT, row -> false);
        HeldEvents held = store.heldEvents()) {
      assertThat(Stores.contentsOf(store))
          .containsExactly("A 0", "B 1", "late 5", "D 2", "C 3", "1969 4");
      assertThat(store.data())
          .isEqualTo(
              new CommitData(
                  3,
                  2,
                  ENDPOINT,
                  6,
                  6,
                  1_700_019_881,
                  new CheckState(
                      1_700_020_001,
                      3_600,
                      0, // A pass that 1.0.0 began is made again from the start.
                      1_700_019_000,
                      1_700_010_000,
                      new TimeRanges(
                          List.of(
                              new TimeRange(1_700_000_100, 1_700_000_101),
                              new TimeRange(1_700_000_200, 1_700_000_260))),
                      true),
                  new RetentionState(0, 0, 0)));
      assertThat(held.isReported(held.docOf("B"), Finding.CHANGED)).isTrue();
      assertThat(held.isReported(held.docOf("B"), Finding.REMOVED)).isFalse();
      assertThat(held.isReported(held.docOf("C"), Finding.REMOVED)).isTrue();
    }
  }

  /** Never change this: users have such rows. */
  @Test
  void aRowHasFormerEmailsOnlyIfTheUserHasSome() {
    String plain =
        "{\"id\":\"u\",\"username\":\"n\",\"display_name\":null,\"email\":\"c@x\",\"tenant_id\":\"t\"";
    Entity.User user = new Entity.User("u", "n", null, "c@x", "t");
    Entity.User renamed = user.withFormerEmails(List.of("b@x", "a@x"));
    String withFormerEmails = plain + ",\"former_emails\":[\"b@x\",\"a@x\"],\"described\":true}";

    assertThat(StoredJson.of(user)).isEqualTo(plain + ",\"described\":true}");
    assertThat(StoredJson.of(renamed)).isEqualTo(withFormerEmails);
    assertThat(StoredJson.toRow(EntityKind.USER, withFormerEmails)).isEqualTo(renamed);
  }
}
