package dev.auditgateway.index.store.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.index.store.seal.SealedIndex;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Keys;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SealBackupTest {

  private final Keys keys = Keys.generate();
  @TempDir private Path folder;
  @TempDir private Path target;
  private SealedIndex index;
  private SealedIndex backup;

  @BeforeEach
  void backUpTwoSeals() throws IOException {
    index = new SealedIndex(folder, keys).seal(0, 6, 12);
    backup = new SealedIndex(target, keys);
    backUp();
  }

  private IndexBackup.Result backUp() throws IOException {
    return IndexBackup.run(folder, target, (copied, total) -> {});
  }

  @Test
  void eachBackupHasTheSealsOfItsEvents() throws IOException {
    backup.verify("--seal=" + index.lastHash()).assertPassed("12 sealed");

    index.seal(12, 18).expireBefore(5);
    index.store(18, 19);
    backUp();

    backup
        .verify("--seal=" + index.lastHash())
        .assertPassed("14 sealed, 1 not yet sealed, 4 expired");
  }

  @Test
  void aSealThatIsMadeDuringABackupIsLeftForTheNext() throws IOException {
    index.seal(12, 14);
    IndexBackup.run(
        folder,
        target,
        (copied, total) -> {
          if (copied == 0) {
            sealMore();
          }
        });

    backup.verify().assertPassed("14 sealed, 0 not yet sealed", "Seals: 3");
  }

  private void sealMore() {
    try {
      index.seal(14, 18);
    } catch (IOException failure) {
      throw new AssertionError(failure);
    }
  }

  @Test
  void damagedSealsOfTheBackupAreMended() throws IOException {
    backup.editSeals(lines -> lines.set(1, lines.get(1).replace("03-02", "03-01")));

    assertThat(backUp().damagedFiles()).containsExactly("seals.jsonl");
    backup.verify().assertPassed("Seals: 2");
  }

  @Test
  void damagedSealsOfTheIndexDoNotReachTheBackup() throws IOException {
    index.seal(12, 14).editSeals(lines -> lines.set(2, lines.get(2).replace("03-04", "03-01")));

    assertRefused("Line 3 of seals.jsonl has been changed");
  }

  @Test
  void anIndexThatHasLostItsSealsOrHasNewOnesDoesNotReplaceTheBackup() throws IOException {
    index.editSeals(lines -> lines.remove(1));
    assertRefused("holds seals that the index lacks");

    Files.delete(index.file());
    assertRefused("holds seals that the index lacks");

    index.seal(12, 13, 14, 15);
    assertRefused("holds seals that the index lacks");
  }

  private void assertRefused(String cause) throws IOException {
    Map<Path, String> before = Folders.contents(target);

    assertThatThrownBy(this::backUp)
        .isInstanceOf(BackupException.class)
        .hasMessageContaining(cause);
    assertThat(Folders.contents(target)).isEqualTo(before);
  }
}
