package dev.auditgateway.index.store;

import dev.auditgateway.settings.InvalidSettingsException;
import dev.auditgateway.text.SafeText;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.index.IndexFileNames;
import org.apache.lucene.index.IndexFormatTooNewException;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.store.AlreadyClosedException;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.store.Lock;
import org.apache.lucene.store.LockObtainFailedException;
import org.apache.lucene.store.NativeFSLockFactory;
import org.apache.lucene.store.NoLockFactory;
import org.apache.lucene.util.IOUtils;
import org.jspecify.annotations.Nullable;

/** Locks the index's folder, and checks that it holds an undamaged index. */
public final class IndexFolder implements Closeable {
  /**
   * Files that a new volume, a NAS, a file manager or an interrupted first start may leave, such as
   * {@code .snapshot}, {@code @eaDir}, {@code #recycle} and {@code $RECYCLE.BIN}.
   */
  private static final Pattern HARMLESS =
      Pattern.compile(
          "[.@#$].*|lost\\+found|System Volume Information|Thumbs\\.db|desktop\\.ini|write\\.lock|pending_segments_.*|"
              + PositionFiles.NAME_PATTERN);

  private static final int MAX_FILES_NAMED = 5;

  private static final long NOT_WHOLE = -1;

  private final Path path;
  private final boolean isReadOnly;
  private @Nullable OwnFilesDirectory directory;

  /**
   * The lock is held here, because Lucene's writer would release its own lock at its first failure.
   */
  private @Nullable Lock lock;

  IndexFolder(Path path, boolean isReadOnly) {
    this.path = path;
    this.isReadOnly = isReadOnly;
  }

  Path path() {
    return path;
  }

  /**
   * Returns the existing index, if any, and changes no file.
   *
   * @throws InvalidSettingsException with the cause and the remedy, if the folder must not be used
   */
  @Nullable Directory check() {
    if (!Files.exists(path)) {
      return null;
    }
    if (!Files.isDirectory(path) || !Files.isReadable(path)) {
      throw refusal(
          "is not a folder that the gateway can read.",
          "Name a readable folder, or a path where the gateway may create a folder.");
    }
    if (!isReadOnly && Files.exists(path.resolve(IndexWriter.WRITE_LOCK_NAME))) {
      lockIfWritable(); // Otherwise another process's changes would look like damage.
    }
    try {
      List<String> files = filesThatMatter(directory());
      if (files.isEmpty()) {
        return null;
      }
      if (SegmentInfos.getLastCommitGeneration(directory()) < 0) {
        throw refusal(
            "holds files, but no index: either the files belong to something else, or the file segments_N is lost. "
                + naming(files)
                + ".",
            "Name an empty folder, or restore the index from a backup. "
                + Positions.ADVICE_FOR_A_NEW_INDEX);
      }
      checkForStaleCommits();
      checkCommit(SegmentInfos.readLatestCommit(directory()));
      return directory();

    } catch (IndexFormatTooNewException | IllegalArgumentException unknownCodec) {
      throw tooNew();
    } catch (AccessDeniedException denied) {
      throw refusal(
          "has a file that the gateway may not read: " + denied.getFile() + ".",
          "Give the folder to the user that runs the gateway.");
    } catch (IOException damage) {
      String what = damage instanceof NoSuchFileException ? "it lacks the file " : "";
      throw refusal(
          "is damaged: " + what + damage.getMessage() + ".",
          "Restore it from a backup. Or move it aside, and the gateway fills a new one, without the events that the platform has dropped. "
              + Positions.ADVICE_FOR_A_NEW_INDEX);
    }
  }

  /**
   * Lists the files that are not harmless leftovers. A folder with no such file counts as empty.
   */
  public static List<String> filesThatMatter(OwnFilesDirectory folder) throws IOException {
    return Stream.of(folder.getDelegate().listAll())
        .filter(HARMLESS.asMatchPredicate().negate())
        .toList();
  }

  /** A sentence, with no full stop, that names the first few of the files. */
  public static String naming(List<String> files) {
    int others = files.size() - MAX_FILES_NAMED;
    return "It has "
        + files.stream()
            .limit(MAX_FILES_NAMED)
            .map(SafeText::quote)
            .collect(Collectors.joining(", "))
        + (others > 0 ? " and " + others + " more" : "");
  }

  /**
   * The outermost of the path's parents that does not exist, as on a volume that is not mounted.
   */
  public static @Nullable Path missingParentOf(Path folder) {
    Path missing = null;
    for (Path parent = folder.toAbsolutePath().getParent();
        parent != null && Files.notExists(parent);
        parent = parent.getParent()) {
      missing = parent;
    }
    return missing;
  }

  /**
   * Refuses a folder that also has a commit from another copy of the index. Lucene would open the
   * commit with the highest number, and delete the others. A crash may leave two commits, which is
   * harmless: both are whole, and the last has come further.
   */
  private void checkForStaleCommits() throws IOException {
    List<String> commits =
        Stream.of(directory().listAll())
            .filter(file -> file.startsWith(IndexFileNames.SEGMENTS))
            .toList();
    long furthest = commits.stream().mapToLong(this::completeBefore).max().orElse(NOT_WHOLE);
    String last = SegmentInfos.getLastCommitSegmentsFileName(directory());
    List<String> stale =
        commits.stream()
            .filter(commit -> completeBefore(commit) < (commit.equals(last) ? furthest : 0))
            .toList();
    if (furthest != NOT_WHOLE && !stale.isEmpty()) {
      throw refusal(
          "has a whole index, and also "
              + String.join(" and ", stale)
              + ", which belongs to another copy of it or is damaged.",
          "Move that file out of the folder. Copy an index only into an empty folder.");
    }
  }

  private long completeBefore(String commitFile) {
    try {
      SegmentInfos commit = SegmentInfos.readCommit(directory(), commitFile);
      return CommitData.isReadable(commit.getUserData())
              && commit.files(false).stream().allMatch(this::has)
          ? CommitData.from(commit.getUserData()).completeBefore()
          : NOT_WHOLE;
    } catch (IOException | IllegalArgumentException unreadable) {
      return NOT_WHOLE;
    }
  }

  private boolean has(String file) {
    return !Files.notExists(path.resolve(file));
  }

  /** Fails if the snapshot's files are gone, unless a later commit has replaced them. */
  void checkStillHas(IndexSnapshot snapshot) throws IOException {
    if (!snapshot.files().stream().allMatch(this::has)
        && (Files.notExists(path)
            || SegmentInfos.getLastCommitGeneration(directory()) <= snapshot.generation())) {
      throw new IndexGoneException(path);
    }
  }

  private void checkCommit(SegmentInfos commit) throws IOException {
    int version = CommitData.versionOf(commit.getUserData());
    if (version == 0) {
      throw refusal("holds another program's index.", "Name an empty folder.");
    }
    if (version > IndexFormat.VERSION) {
      throw tooNew();
    }
    for (String file : commit.files(true)) {
      try (IndexInput input = directory().openInput(file, IOContext.READONCE)) {
        CodecUtil.checksumEntireFile(input);
      }
    }
  }

  private InvalidSettingsException tooNew() {
    return refusal(
        "has a newer format than this release can read. This release reads the formats up to "
            + IndexFormat.VERSION
            + ".",
        "Run the release that wrote it or a later one, or name another folder.");
  }

  /** Stops start-up if another process has the lock, but not if the disk is unwritable. */
  void lockIfWritable() {
    try {
      lock();
    } catch (LockObtainFailedException taken) {
      throw refusal(
          "is in use by another process.",
          "Stop that process, or give each replica a folder of its own.");
    } catch (IOException unwritable) {
      // Every update tries again, and reports the failure.
    }
  }

  /** Creates the folder if necessary, locks it, and returns it for writing. */
  Directory lock() throws IOException {
    if (lock == null) {
      lock =
          NativeFSLockFactory.INSTANCE.obtainLock(
              directory().getDelegate(), IndexWriter.WRITE_LOCK_NAME);
    }
    try {
      lock.ensureValid();
    } catch (IOException | AlreadyClosedException lost) {
      IOUtils.closeWhileHandlingException(lock);
      lock = null;
      throw new IOException("Its lock file has been removed or changed", lost);
    }
    return directory();
  }

  /** Opens the folder, and creates it if necessary. */
  OwnFilesDirectory directory() throws IOException {
    if (directory == null) {
      directory = new OwnFilesDirectory(FSDirectory.open(path, NoLockFactory.INSTANCE));
    }
    return directory;
  }

  InvalidSettingsException refusal(String cause, String remedy) {
    return new InvalidSettingsException(
        path + " (audit.index.path) " + cause + " " + remedy + " No file was changed.");
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(lock, directory);
  }
}
