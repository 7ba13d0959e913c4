package dev.auditgateway.index.store;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import org.apache.lucene.util.IOConsumer;
import org.apache.lucene.util.IOUtils;

/** Writes the files that lie beside Lucene's own: the positions and the seals. */
public final class AtomicFiles {

  private AtomicFiles() {}

  /**
   * Replaces a file, so that a crash or a reader finds the old content or the new, and never a
   * part. When this returns, the new content is on disk.
   *
   * @param writer writes the new content to the temporary path that it is given
   */
  public static void replace(Path file, IOConsumer<Path> writer) throws IOException {
    Path pending = file.resolveSibling(file.getFileName() + ".tmp");
    writer.accept(pending);
    IOUtils.fsync(pending, /* isDir= */ false);
    Files.move(pending, file, StandardCopyOption.ATOMIC_MOVE);
    IOUtils.fsync(requireNonNull(file.getParent()), /* isDir= */ true);
  }
}
