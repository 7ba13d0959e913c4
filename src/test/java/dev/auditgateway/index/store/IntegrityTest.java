package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Finding;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.support.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever an update would copy from a damaged segment must not get a valid checksum. */
class IntegrityTest {

  private static final String AMOUNT = "1000 units";

  @TempDir private Path folder;

  private static Stream<IndexUpdater.Change> copyingChanges() {
    List<AuditEvent> log = Stores.events("e", 0, 20);
    AuditEvent late = Stores.event("late", Stores.START + 1, "");
    return Stream.of(
        update -> update.insert(List.of(log.get(0), late, log.get(1)), Stores.START),
        update -> update.markReported(List.of("e5"), Finding.CHANGED),
        update -> update.deleteEvents(TimeRange.ALL.before(Stores.START + 3)),
        update ->
            update.describe(
                List.<Entity>of(new Entity.User("u", "renamed", null, null, null)).iterator(),
                System.nanoTime(),
                TimeRange.LATEST));
  }

  private IndexStore openDamaged() throws IOException {
    IndexStore store = Stores.open(folder);
    List<AuditEvent> log = new ArrayList<>(Stores.events("e", 0, 20));
    log.set(5, Stores.event("e5", Stores.START + 5, ",'amount':'" + AMOUNT + "'"));
    Stores.commit(store, log, new Entity.User("u", "name", "Synthetic User", null, null));
    Stores.commit(store, Stores.events("e", 20, 100));
    Folders.flipABitOf(folder, AMOUNT);
    return store;
  }

  @ParameterizedTest
  @MethodSource("copyingChanges")
  void aChangeToADamagedSegmentIsNotCommittedAndNorIsAnyLaterOne(IndexUpdater.Change change)
      throws IOException {
    try (IndexStore store = openDamaged()) {
      List<String> before = Folders.names(folder);

      assertThatThrownBy(
              () ->
                  new IndexUpdater(store)
                      .update(
                          update -> {
                            change.apply(update);
                            update.commit();
                          }))
          .isInstanceOf(IndexDamagedException.class)
          .hasMessageContaining("_0.cfs");
      assertThatThrownBy(() -> Stores.commit(store, Stores.events("e", 100, 101)))
          .isInstanceOf(IndexDamagedException.class);
      assertThat(Folders.names(folder))
          .containsAll(before)
          .filteredOn(name -> name.contains("segments"))
          .hasSize(1);
    }
  }

  @Test
  void aChangeElsewhereReadsNoOtherSegment() throws IOException {
    try (IndexStore store = openDamaged()) {
      Stores.commit(store, Stores.events("e", 100, 101));

      assertThat(store.data().events()).isEqualTo(101);
      assertThatThrownBy(store::verify).isInstanceOf(IndexDamagedException.class);
    }
  }

  @Test
  void aFileThatWasDeletedIsNoDamageSinceItIsStillOpen() throws IOException {
    try (IndexStore store = Stores.open(folder)) {
      Stores.commit(store, Stores.events("e", 0, 100));
      Files.delete(folder.resolve("_0.si"));

      assertThatThrownBy(store::verify).isInstanceOf(IndexGoneException.class);
    }
  }

  @Test
  void verifyingFindsAnyBitOfAnyFile() throws IOException {
    try (IndexStore store = Stores.open(folder)) {
      Stores.commit(store, Stores.events("e", 0, 100));
      store.verify();
    }
    Random random = new Random(1);
    Files.delete(folder.resolve("write.lock"));
    for (Path file : Folders.files(folder)) {
      byte[] whole = Files.readAllBytes(file);
      for (int i = 0; i < 10; i++) {
        try (IndexStore store = IndexStore.openReadOnly(folder, row -> false)) {
          byte[] changed = whole.clone();
          changed[random.nextInt(whole.length)] ^= (byte) (1 << random.nextInt(8));
          Files.write(file, changed);

          assertThatThrownBy(store::verify)
              .as("%s", file)
              .isInstanceOf(IndexDamagedException.class);
        }
        Files.write(file, whole);
      }
    }
  }
}
