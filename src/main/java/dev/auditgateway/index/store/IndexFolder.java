package dev.auditgateway.index.store;

import dev.auditgateway.settings.InvalidSettingsException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.index.IndexFormatTooNewException;
import org.apache.lucene.index.IndexNotFoundException;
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

/** Locks the index's folder, and checks that it holds this endpoint's index, undamaged. */
final class IndexFolder implements Closeable {
  /** Files that a new volume, a file manager or an interrupted first start may leave. */
  private static final Pattern HARMLESS =
      Pattern.compile("\\..*|lost\\+found|write\\.lock|pending_segments_.*");

  private final Path path;
  private final String endpoint;
  private @Nullable FSDirectory directory;

  /** Held here, because Lucene's writer would release its own lock at its first failure. */
  private @Nullable Lock lock;

  IndexFolder(Path path, String endpoint) {
    this.path = path;
    this.endpoint = endpoint;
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
          "Name one, or a path where it may make one.");
    }
    if (Files.exists(path.resolve(IndexWriter.WRITE_LOCK_NAME))) {
      lockIfWritable(); // First, since another process's changes would look like damage.
    }
    try {
      if (Stream.of(directory().listAll()).allMatch(HARMLESS.asMatchPredicate())) {
        return null;
      }
      checkCommit(SegmentInfos.readLatestCommit(directory()));
      return directory();
    } catch (IndexNotFoundException noCommit) {
      throw refusal(
          "holds files, but no index: either they are something else's, or the file segments_N is lost.",
          "Name an empty folder, or restore the index from a backup.");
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
          "Restore it from a backup. Or move it aside, and the gateway fills a new one, without the events that the platform has dropped.");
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
    String source = CommitData.from(commit.getUserData()).endpoint();
    if (!source.equals(endpoint)) {
      throw refusal(
          "holds the log of another endpoint, " + source + ", and not of " + endpoint + ".",
          "Correct REINFER_ENDPOINT, or give each endpoint a folder of its own.");
    }
    for (String file : commit.files(true)) {
      try (IndexInput input = directory().openInput(file, IOContext.READONCE)) {
        CodecUtil.checksumEntireFile(input);
      }
    }
  }

  private InvalidSettingsException tooNew() {
    return refusal(
        "has a newer format than this release can read, which is up to "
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
          "Stop that one, or give each replica a folder of its own.");
    } catch (IOException unwritable) {
      // Every update tries again, and reports the failure.
    }
  }

  /** Creates the folder if necessary, locks it, and returns it for writing. */
  Directory lock() throws IOException {
    if (lock == null) {
      lock = NativeFSLockFactory.INSTANCE.obtainLock(directory(), IndexWriter.WRITE_LOCK_NAME);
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

  private FSDirectory directory() throws IOException {
    if (directory == null) {
      directory = FSDirectory.open(path, NoLockFactory.INSTANCE);
    }
    return directory;
  }

  private InvalidSettingsException refusal(String cause, String remedy) {
    return new InvalidSettingsException(
        path + " (audit.index.path) " + cause + " " + remedy + " No file was changed.");
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(lock, directory);
  }
}
