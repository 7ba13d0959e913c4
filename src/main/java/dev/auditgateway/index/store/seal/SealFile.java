package dev.auditgateway.index.store.seal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardOpenOption.APPEND;

import dev.auditgateway.index.store.AtomicFiles;
import java.io.BufferedReader;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.apache.lucene.util.IOSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StreamUtils;

/**
 * The seals in an index's folder, as of one moment. The file only ever gains lines, so its length
 * is enough to name that moment.
 *
 * @param length in bytes; 0 if there is no file
 */
public record SealFile(Path path, long length) {

  public static final String NAME = "seals.jsonl";

  /** Receives each line, with its number from 1. */
  public interface Visitor {
    void visit(SealLine line, int number) throws IOException;
  }

  /** A commit of the index, and the seals that the folder had when the commit was its latest. */
  public record Opened<T>(T commit, SealFile seals) {}

  public static SealFile in(Path folder) throws IOException {
    Path file = folder.resolve(NAME);
    return new SealFile(file, Files.exists(file) ? Files.size(file) : 0);
  }

  /**
   * Opens a commit together with its seals, while a gateway may be changing both. Later seals would
   * cover events that the commit lacks, and earlier seals might not yet allow what a purge deleted.
   */
  public static <T extends Closeable> Opened<T> openWith(Path folder, IOSupplier<T> opener)
      throws IOException {
    while (true) {
      SealFile seals = in(folder);
      T commit = opener.get();
      if (seals.equals(in(folder))) {
        return new Opened<>(commit, seals);
      }
      commit.close();
    }
  }

  public boolean isEmpty() {
    return length == 0;
  }

  /**
   * Visits the lines in order, and returns the last line, or null if there is none. This checks the
   * hashes that link the lines, but no signature.
   *
   * @throws BrokenSealException at the first line that is damaged or out of place
   */
  public @Nullable SealLine read(Visitor visitor) throws IOException {
    if (isEmpty()) {
      return null;
    }
    SealLine last = null;
    try (BufferedReader lines = Files.newBufferedReader(path, ISO_8859_1)) {
      long unread = length;
      for (int number = 1; unread > 0; number++) {
        String text = Objects.toString(lines.readLine(), "");
        unread -= text.length() + 1;
        SealLine line = SealLine.parse(unread < 0 ? "" : text, number);
        if (!Objects.equals(line.seal().previous(), last == null ? null : last.hash())) {
          throw new BrokenSealException(
              number, "is out of place, so a seal has been removed, replaced or moved");
        }
        visitor.visit(line, number);
        last = line;
      }
    }
    return last;
  }

  /** As {@link #read}, with no visitor. */
  public @Nullable SealLine last() throws IOException {
    return read((line, number) -> {});
  }

  /**
   * Adds a line, and returns the longer file. The whole file is replaced, since a crash in the
   * middle of appending would leave a line that looks as if someone had cut it off.
   */
  SealFile plus(SealLine line) throws IOException {
    byte[] bytes = (line.text() + "\n").getBytes(ISO_8859_1);
    AtomicFiles.replace(path, pending -> Files.write(copyTo(pending), bytes, APPEND));
    return new SealFile(path, length + bytes.length);
  }

  /** Replaces the seals in another folder with these, once the copy has been read back. */
  public void copyInto(Path folder) throws IOException {
    AtomicFiles.replace(
        folder.resolve(NAME), pending -> new SealFile(copyTo(pending), length).last());
  }

  private Path copyTo(Path target) throws IOException {
    try (InputStream in = isEmpty() ? InputStream.nullInputStream() : Files.newInputStream(path);
        OutputStream out = Files.newOutputStream(target)) {
      StreamUtils.copyRange(in, out, 0, length - 1);
    }
    return target;
  }
}
