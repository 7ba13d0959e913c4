package dev.auditgateway.index.store.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Position;
import dev.auditgateway.index.store.PositionFiles;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.index.store.write.IndexUpdate;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.index.store.write.Purge;
import dev.auditgateway.query.Arrival;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IndexBackupTest {

  @TempDir private Path folder;
  @TempDir private Path backup;
  @TempDir private Path other;

  private IndexBackup.Result backUp(Path from) throws IOException {
    return IndexBackup.run(from, backup, (copied, total) -> {});
  }

  private static void store(Path where, String prefix, int from, int to) throws IOException {
    try (IndexStore store = Stores.open(where)) {
      Stores.commit(store, Stores.events(prefix, from, to));
    }
  }

  private void assertHoldsTheFirst(int events) throws IOException {
    assertThat(Stores.idsIn(backup)).isEqualTo(Stores.idsOf(Stores.events("e", 0, events)));
  }

  private void assertRefused(Path from, String cause) throws IOException {
    Map<Path, String> before = Folders.contents(backup);
    assertThatThrownBy(() -> backUp(from))
        .isInstanceOf(BackupException.class)
        .hasMessageContaining(cause);
    assertThat(Folders.contents(backup)).isEqualTo(before);
  }

  @Test
  void copiesOnlyWhatTheFolderLacksAndWritesNothingToTheIndex() throws IOException {
    store(folder, "e", 0, 1_000);
    backUp(folder);
    Files.writeString(backup.resolve("_notes.txt"), "Mine");
    Map<Path, String> kept = Folders.contents(backup);
    kept.keySet().removeIf(file -> file.getFileName().toString().startsWith("segments"));
    store(folder, "e", 1_000, 1_010);
    Map<Path, String> index = Folders.contents(folder);

    backUp(folder);
    backUp(folder);

    assertHoldsTheFirst(1_010);
    assertThat(Folders.contents(backup)).containsAllEntriesOf(kept).hasSize(index.size() + 1);
    assertThat(Folders.contents(folder)).isEqualTo(index);
  }

  @Test
  void copiesItsCommitThoughAMergeDeletesEveryFileMeanwhile() throws IOException {
    try (IndexStore store = Stores.open(folder)) {
      for (int i = 0; i < 9; i++) {
        Stores.commit(store, Stores.events("e", i, i + 1));
      }
      List<String> merged = Folders.names(folder);

      IndexBackup.run(
          folder,
          backup,
          (copied, total) -> {
            if (copied == 0) {
              assertThatCode(() -> Stores.commit(store, Stores.events("e", 9, 10)))
                  .doesNotThrowAnyException();
            }
          });

      assertThat(Folders.names(folder)).filteredOn(merged::contains).containsExactly("write.lock");
      assertHoldsTheFirst(9);
      backUp(folder);
      assertHoldsTheFirst(10);
      assertThat(Folders.names(backup)).isEqualTo(Folders.names(folder));
    }
  }

  /** Unlike an IOException, this failure lets the backup clean nothing up. */
  @Test
  void cutShortAfterAnyFileItLeavesTheEarlierBackupOrNoneAndTheNextOneWorks() throws IOException {
    for (int earlier : List.of(0, 10)) {
      store(folder, "e", earlier, earlier + 10);
      for (int files = 0; files <= 3; files++) {
        AtomicInteger left = new AtomicInteger(files);
        IndexBackup.ProgressListener dies =
            (copied, total) -> {
              if (left.getAndDecrement() == 0) {
                throw new CancellationException();
              }
            };
        assertThatThrownBy(() -> IndexBackup.run(folder, backup, dies))
            .isInstanceOf(CancellationException.class);
        if (earlier == 0) {
          assertThatThrownBy(() -> Stores.open(backup)).hasMessageContaining("but no index");
        } else {
          assertHoldsTheFirst(earlier);
        }
      }
      backUp(folder);
      assertHoldsTheFirst(earlier + 10);
      assertThat(Folders.names(backup)).isEqualTo(Folders.names(folder));
    }
  }

  @Test
  void damageInTheIndexDoesNotReachTheBackup() throws IOException {
    store(folder, "e", 0, 10);
    backUp(folder);
    store(folder, "e", 10, 1_000);
    byte[] bytes = Files.readAllBytes(folder.resolve("_1.cfs"));
    bytes[bytes.length / 2] ^= 1;
    Files.write(folder.resolve("_1.cfs"), bytes);

    assertRefused(folder, "The index's file _1.cfs is damaged");
  }

  @Test
  void refusesAFolderWithOtherFilesOrAnIndexThatHasLostItsCommit() throws IOException {
    store(folder, "e", 0, 10);
    Path notes = Files.writeString(backup.resolve("notes.txt"), "Mine");
    assertRefused(folder, "holds files, but no backup. It has \"notes.txt\".");
    Files.move(notes, backup.resolve("_0.cfs"));
    assertRefused(folder, "holds files, but no backup");
  }

  @Test
  void refusesAnotherLogsBackupWhetherOrNotTheirFilesHaveTheSameNames() throws IOException {
    store(other, "x", 0, 10);
    backUp(other);
    store(folder, "e", 0, 1);
    assertRefused(folder, "holds another index");

    for (int i = 1; i < 10; i++) {
      store(folder, "e", i, i + 1);
    }
    assertRefused(folder, "holds events that the index lacks");
  }

  /** The index was lost, and was filled again after the platform had dropped its oldest events. */
  @Test
  void refusesToReplaceTheOnlyCopyOfAnEventUnlessItHasExpired() throws IOException {
    store(other, "e", 0, 15);
    backUp(other);
    for (int i = 10; i < 20; i++) {
      store(folder, "e", i, i + 1);
    }
    assertRefused(folder, "holds events that the index lacks");

    try (IndexStore store = Stores.open(folder)) {
      new Purge(store, new IndexUpdater(store)).run(30, Stores.START + 10, Set.of());
    }
    assertThat(backUp(folder).droppedEvents()).isEqualTo(10);
    assertThat(Stores.idsIn(backup)).hasSize(10);
  }

  @Test
  void countsWhatItDropsAndRefusesToDropEverything() throws IOException {
    store(folder, "e", 0, 10);
    store(folder, "e", 10, 20);
    assertThat(backUp(folder).droppedEvents()).isZero();
    store(folder, "e", 20, 30);
    assertThat(backUp(folder).droppedEvents()).isZero();

    purgeBefore(Stores.START + 3);
    assertThat(backUp(folder).droppedEvents()).isEqualTo(3);

    store(folder, "e", 30, 40);
    purgeBefore(Stores.START + 35);
    assertRefused(folder, "holds 27 events, and the index has none of them");
  }

  /** The two share a file, so the index is known to be the same one. */
  @Test
  void refusesToDropWhatHasNotExpiredByThisMachinesClock() throws IOException {
    long now = Logs.now();
    try (IndexStore store = Stores.open(folder)) {
      Stores.commit(store, List.of(Stores.event("recent", now - 20 * Logs.DAY, "")));
      Stores.commit(store, List.of(Stores.event("newest", now - Logs.DAY, "")));
    }
    backUp(folder);

    purgeBefore(now - 10 * Logs.DAY);

    assertRefused(folder, "1 of them have not expired");
  }

  private void purgeBefore(long second) throws IOException {
    try (IndexStore store = Stores.open(folder)) {
      new Purge(store, new IndexUpdater(store)).run(30, second, Set.of());
    }
  }

  @Test
  void aFileThatIsDamagedInTheBackupIsCopiedAgainOrElseItFails() throws IOException {
    store(folder, "e", 0, 10);
    backUp(folder);
    Random random = new Random(1);
    int repairs = 0;
    for (Path file : Folders.files(backup)) {
      byte[] whole = Files.readAllBytes(file);
      for (int i = 0; i < 5 && whole.length > 0; i++) {
        byte[] changed = whole.clone();
        changed[random.nextInt(whole.length)] ^= (byte) (1 << random.nextInt(8));
        Files.write(file, changed);
        if (file.toString().matches(".*\\.cf[se]")) {
          assertThat(backUp(folder).damagedFiles()).containsExactly(file.getFileName().toString());
          assertThat(file).hasBinaryContent(whole);
          repairs++;
        } else {
          assertRefused(folder, "cannot be read");
          Files.write(file, whole);
        }
      }
    }
    assertThat(repairs).isEqualTo(10);
    assertHoldsTheFirst(10);
  }

  @Test
  void aDamagedPositionDoesNotReplaceTheBackups() throws IOException {
    store(folder, "e", 0, 10);
    PositionFiles.write(folder, "soc", new Position(Arrival.NONE, 0, 0));
    backUp(folder);

    Folders.flipABitOf(folder, "lastArrival");

    assertRefused(folder, "destination-soc.position is damaged");
  }

  @ParameterizedTest
  @ValueSource(strings = {"lost+found", "@eaDir", "#recycle", "$RECYCLE.BIN", ".snapshot"})
  void takesAFolderWithOnlyWhatAVolumeOrANasPutsThere(String name) throws IOException {
    store(folder, "e", 0, 10);
    Files.createDirectory(backup.resolve(name));

    backUp(folder);

    assertHoldsTheFirst(10);
    assertThat(backup.resolve(name)).exists();
  }

  @Test
  void tellsOfAParentThatItHadToMake() throws IOException {
    store(folder, "e", 0, 10);
    IndexBackup.ProgressListener none = (copied, total) -> {};

    assertThat(IndexBackup.run(folder, other.resolve("audit"), none).madeParent()).isNull();
    assertThat(IndexBackup.run(folder, other.resolve("nas/backups/audit"), none).madeParent())
        .isEqualTo(other.resolve("nas"));
  }

  /** A folder in the way makes the trial fail, as a mount that cannot rename would. */
  @Test
  void findsThatItCannotRenameBeforeItCopies() throws IOException {
    store(folder, "e", 0, 10);
    Files.createDirectories(backup.resolve(".rename-trial/obstacle"));

    assertThatThrownBy(() -> backUp(folder)).hasMessageContaining("cannot rename");
    assertThat(Folders.names(backup)).containsExactly(".rename-trial", "write.lock");
  }

  @Test
  void refusesToGoBackwardsOrIntoAFolderThatIsInUse() throws IOException {
    store(folder, "e", 0, 10);
    IndexBackup.run(folder, other, (copied, total) -> {});
    store(folder, "e", 10, 20);
    backUp(folder);

    assertRefused(other, "holds another index");
    assertRefused(backup, "is the index itself");
    assertRefused(folder.resolve("absent"), "is not a folder");
    assertRefused(Files.createDirectory(folder.resolve("empty")), "holds no index");
    try (IndexStore restored = Stores.open(backup)) {
      restored.lock();
      assertThatThrownBy(() -> backUp(folder)).hasMessageContaining("is in use");
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void backsUpEveryFormatAsItIsAndThenItsUpgrade(int version) throws IOException {
    backUp(Stores.copyOfSample(version, folder));
    try (IndexStore store = Stores.open(folder)) {
      new IndexUpdater(store).update(IndexUpdate::commit);
    }
    backUp(folder);

    assertThat(Stores.idsIn(backup)).containsExactly("A", "B", "late", "D", "C", "1969");
  }
}
