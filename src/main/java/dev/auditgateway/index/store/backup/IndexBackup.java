package dev.auditgateway.index.store.backup;

import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.IndexFolder;
import dev.auditgateway.index.store.OwnFilesDirectory;
import dev.auditgateway.index.store.PinnedCommit;
import dev.auditgateway.index.store.seal.SealFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.IndexNotFoundException;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.store.IndexOutput;
import org.apache.lucene.store.NIOFSDirectory;
import org.apache.lucene.store.NoLockFactory;
import org.apache.lucene.util.IORunnable;
import org.apache.lucene.util.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * Copies an index's last commit to a folder, while a gateway may be changing the index.
 *
 * <p>Lucene never changes a file, so a file is copied only if the earlier backup lacks it or has a
 * damaged copy. Each copy is written to disk and read back. The commit's own file, {@code
 * segments_N}, is then renamed into place, which switches the folder from the earlier backup to the
 * new one in one step. Only after that are the earlier backup's other files deleted.
 *
 * <p>The destinations' positions are read before the commit, so that no position is ahead of the
 * commit. For the same reason, the seals are written after the commit.
 */
public final class IndexBackup {

  private final PinnedCommit index;
  private final BackupFolder folder;
  private final Directory target;
  private final ProgressListener progress;

  /** The listener is called before the first file is copied, and after each. */
  public interface ProgressListener {
    void reach(long copiedBytes, long bytesToCopy);
  }

  /**
   * What a backup has done.
   *
   * @param commit the metadata of what the folder now holds
   * @param droppedEvents how many of the earlier backup's events had expired, and are gone
   * @param damagedFiles the earlier backup's files that were damaged, and have been replaced
   * @param madeParent the outermost parent folder that had to be made, if any
   */
  public record Result(
      CommitData commit, int droppedEvents, Set<String> damagedFiles, @Nullable Path madeParent) {}

  private IndexBackup(PinnedCommit index, BackupFolder folder, ProgressListener progress) {
    this.index = index;
    this.folder = folder;
    this.target = folder.directory();
    this.progress = progress;
  }

  /** Makes the backup, and writes nothing to the index. */
  public static Result run(Path indexPath, Path backupPath, ProgressListener progress)
      throws IOException {
    if (!Files.isDirectory(indexPath)) {
      throw new BackupException(
          indexPath
              + " (audit.index.path) is not a folder. Name the folder in which the gateway keeps its index.");
    }
    if (Files.exists(backupPath) && Files.isSameFile(indexPath, backupPath)) {
      throw new BackupException(backupPath + " is the index itself. Name another folder.");
    }
    Path missingParent = IndexFolder.missingParentOf(backupPath);
    PositionBackup positions = PositionBackup.of(indexPath);
    try (Directory source =
        new OwnFilesDirectory(new NIOFSDirectory(indexPath, NoLockFactory.INSTANCE))) {
      SealFile.Opened<PinnedCommit> opened =
          SealFile.openWith(indexPath, () -> pin(source, indexPath));
      try (PinnedCommit index = opened.commit();
          BackupFolder folder = new BackupFolder(backupPath)) {
        EarlierBackup earlier = folder.claim(index);
        SealBackup seals = SealBackup.check(opened.seals(), backupPath);
        IndexBackup backup = new IndexBackup(index, folder, progress);
        backup.repair(earlier);
        backup.replace(earlier.files(), () -> positions.writeTo(backupPath));
        seals.write();
        folder.keepOnly(index.fileNames());
        folder.markComplete();
        Set<String> damaged = new TreeSet<>(earlier.damagedFiles());
        if (seals.replacesDamagedSeals()) {
          damaged.add(SealFile.NAME);
        }
        return new Result(index.data(), earlier.expiredEvents(), damaged, missingParent);
      }
    }
  }

  private static PinnedCommit pin(Directory source, Path path) throws IOException {
    PinnedCommit index;
    try {
      index = PinnedCommit.open(source);
    } catch (IndexNotFoundException none) {
      throw noIndex(path);
    } catch (IOException | IllegalArgumentException unreadable) {
      throw new BackupException(path + " (audit.index.path) cannot be read: " + unreadable + ".");
    }
    if (!index.isReadable() || !index.data().hasBegun()) {
      index.close();
      throw noIndex(path);
    }
    return index;
  }

  private static BackupException noIndex(Path path) {
    return new BackupException(
        path
            + " (audit.index.path) holds no index that this release can back up. Use the same jar and settings as the gateway, and wait until the gateway has stored some events.");
  }

  /** Each damaged file stays until a verified copy takes its place. */
  private void repair(EarlierBackup earlier) throws IOException {
    for (String name : earlier.damagedFiles()) {
      if (index.fileNames().contains(name)) {
        folder.keepOnly(earlier.files());
        copy(name, pendingName());
        target.rename(pendingName(), name);
        target.syncMetaData();
      }
    }
  }

  private String pendingName() {
    return "pending_" + index.segments().getSegmentsFileName();
  }

  /**
   * Writes the positions before the commit takes effect. If a backup with no positions were
   * restored, its destinations would skip events.
   */
  private void replace(Set<String> earlier, IORunnable writePositions) throws IOException {
    String commit = index.segments().getSegmentsFileName();
    if (earlier.contains(commit)) {
      writePositions.run();
    } else {
      String pending = pendingName();
      try {
        folder.keepOnly(earlier);
        copyAll(
            index.fileNames().stream()
                .filter(name -> !earlier.contains(name) && !name.equals(commit))
                .toList());
        copy(commit, pending);
        writePositions.run();
        target.syncMetaData();
      } catch (IOException failure) {
        IOUtils.closeWhileHandlingException(() -> folder.keepOnly(earlier)); // Frees a full disk.
        throw failure;
      }
      target.rename(pending, commit);
      target.syncMetaData();
    }
  }

  private void copyAll(List<String> names) throws IOException {
    long total = names.stream().mapToLong(index::length).sum();
    long copied = 0;
    progress.reach(copied, total);
    for (String name : names) {
      copy(name, name);
      copied += index.length(name);
      progress.reach(copied, total);
    }
  }

  private void copy(String name, String copyName) throws IOException {
    try (IndexOutput output = target.createOutput(copyName, IOContext.DEFAULT)) {
      output.copyBytes(index.read(name), index.length(name));
    }
    target.sync(List.of(copyName));
    try (IndexInput copy = target.openInput(copyName, IOContext.READONCE)) {
      CodecUtil.checksumEntireFile(copy);
    } catch (CorruptIndexException wrong) {
      throw new BackupException(
          index.isWhole(name)
              ? "The copy of "
                  + name
                  + " does not read back as it was written. Check the backup's disk."
              : "The index's file " + name + " is damaged. Restore the index from a backup.");
    }
  }
}
