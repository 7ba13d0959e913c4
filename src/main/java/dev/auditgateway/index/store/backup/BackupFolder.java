package dev.auditgateway.index.store.backup;

import dev.auditgateway.index.store.IndexFolder;
import dev.auditgateway.index.store.OwnFilesDirectory;
import dev.auditgateway.index.store.PinnedCommit;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.lucene.index.IndexFileNames;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.Lock;
import org.apache.lucene.store.LockObtainFailedException;
import org.apache.lucene.store.NIOFSDirectory;
import org.apache.lucene.store.NativeFSLockFactory;
import org.apache.lucene.store.NoLockFactory;
import org.apache.lucene.util.IOUtils;
import org.jspecify.annotations.Nullable;

/** Locks a backup's folder, once it is sure that the folder holds nothing else. */
final class BackupFolder implements Closeable {

  /**
   * This file marks a first backup that was interrupted. Without it, the folder would look like an
   * index that has lost its commit.
   */
  private static final String MARKER = "backup-incomplete";

  private static final String RENAME_TRIAL = ".rename-trial";

  private final Path path;
  private final OwnFilesDirectory directory;
  private @Nullable Lock lock;

  /** Creates the folder if necessary. */
  BackupFolder(Path path) throws IOException {
    this.path = path;
    if (Files.exists(path) && !Files.isDirectory(path)) {
      throw refusal("is not a folder");
    }
    this.directory = new OwnFilesDirectory(new NIOFSDirectory(path, NoLockFactory.INSTANCE));
  }

  Directory directory() {
    return directory;
  }

  /** Takes the folder for a backup of the index. */
  EarlierBackup claim(PinnedCommit index) throws IOException {
    if (!Files.exists(path.resolve(IndexWriter.WRITE_LOCK_NAME))) {
      earlierBackup(index); // A refusal must not even leave a lock file.
    }
    try {
      lock =
          NativeFSLockFactory.INSTANCE.obtainLock(
              directory.getDelegate(), IndexWriter.WRITE_LOCK_NAME);
    } catch (LockObtainFailedException taken) {
      throw refusal("is in use by a gateway, or by another backup");
    }
    EarlierBackup earlier = earlierBackup(index);
    checkRenaming();
    if (earlier.files().isEmpty()) {
      Files.write(path.resolve(MARKER), new byte[0]);
      directory.syncMetaData();
    }
    return earlier;
  }

  private EarlierBackup earlierBackup(PinnedCommit index) throws IOException {
    if (SegmentInfos.getLastCommitGeneration(directory) < 0) {
      List<String> files = IndexFolder.filesThatMatter(directory);
      if (files.isEmpty() || files.contains(MARKER)) {
        return EarlierBackup.NONE;
      }
      throw refusal("holds files, but no backup. " + IndexFolder.naming(files));
    }
    try (PinnedCommit backup = PinnedCommit.open(directory)) {
      if (!backup.isReadable()) {
        throw refusal("holds an index of another program, or of a later release");
      }
      return new BackupLineage(index, backup, this::refusal).check();
    } catch (BackupException refused) {
      throw refused;
    } catch (IOException | RuntimeException unreadable) {
      throw refusal("holds an index that cannot be read (" + unreadable + ")");
    }
  }

  /** A backup takes effect by a rename, which some mounts of object stores cannot do. */
  private void checkRenaming() throws IOException {
    Path trial = Files.write(path.resolve(RENAME_TRIAL + ".tmp"), new byte[0]);
    try {
      Files.delete(Files.move(trial, path.resolve(RENAME_TRIAL), StandardCopyOption.ATOMIC_MOVE));
    } catch (IOException failure) {
      IOUtils.deleteFilesIgnoringExceptions(trial);
      throw new BackupException(
          path
              + " is on a file system that cannot rename and delete files, as a backup must ("
              + failure
              + "). Back up to a folder on a disk, and copy that there. Nothing was copied.");
    }
  }

  /**
   * Deletes every index file except these. Commits are deleted first, so that no commit is left
   * without its files.
   */
  void keepOnly(Set<String> files) throws IOException {
    List<String> others =
        Stream.of(directory.listAll())
            .filter(name -> !files.contains(name))
            .sorted(Comparator.reverseOrder()) // "segments_N" sorts after "_N".
            .toList();
    for (String name : others) {
      directory.deleteFile(name);
      if (name.startsWith(IndexFileNames.SEGMENTS)) {
        directory.syncMetaData();
      }
    }
  }

  void markComplete() throws IOException {
    Files.deleteIfExists(path.resolve(MARKER));
    directory.syncMetaData();
  }

  private BackupException refusal(String cause) {
    return new BackupException(
        path
            + " "
            + cause
            + ". Name an empty folder, or an earlier backup of this index. No file was changed.");
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(lock, directory);
  }
}
