package dev.auditgateway.index.store.backup;

import dev.auditgateway.index.store.seal.BrokenSealException;
import dev.auditgateway.index.store.seal.SealFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;

/**
 * The index's seals, on their way to a backup.
 *
 * @param replacesDamagedSeals whether the earlier backup's seals are damaged
 */
record SealBackup(SealFile seals, Path backup, boolean replacesDamagedSeals) {

  /**
   * Checks that the index's seals are sound, and go on from the backup's. Otherwise the backup may
   * have the only proof of what the index once held.
   */
  static SealBackup check(SealFile seals, Path backup) throws IOException {
    AtomicReference<String> lastBackedUp = new AtomicReference<>("");
    boolean isDamaged = false;
    try {
      SealFile.in(backup).read((line, number) -> lastBackedUp.set(line.hash()));
    } catch (BrokenSealException damage) {
      isDamaged = true;
    }
    AtomicBoolean goesOn = new AtomicBoolean("".equals(lastBackedUp.get()));
    try {
      seals.read(
          (line, number) -> goesOn.compareAndSet(false, line.hash().equals(lastBackedUp.get())));
    } catch (BrokenSealException damage) {
      throw new BackupException(
          "The index's seals are not valid. %s Run `verify` on the index. No file was changed."
              .formatted(damage.getMessage()));
    }
    if (!goesOn.get() || (isDamaged && seals.isEmpty())) {
      throw new BackupException(
          backup
              + " holds seals that the index lacks. Run `verify` on both. If the index has begun a new chain of seals, name an empty folder. No file was changed.");
    }
    return new SealBackup(seals, backup, isDamaged);
  }

  /** Call this once the backup has the commit, so that its seals are never ahead of its events. */
  void write() throws IOException {
    if (replacesDamagedSeals || seals.length() != SealFile.in(backup).length()) {
      seals.copyInto(backup);
    }
  }
}
