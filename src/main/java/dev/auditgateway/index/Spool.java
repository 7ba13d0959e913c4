package dev.auditgateway.index;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedReader;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Iterator;
import java.util.UUID;
import java.util.function.Function;

/** Buffers lines of ASCII in a file, which is deleted on close or when the process ends. */
final class Spool implements Closeable {
  private final FileChannel file;
  private final Writer writer;

  Spool(Path folder) throws IOException {
    this.file =
        FileChannel.open(
            folder.resolve(".spool-" + UUID.randomUUID()),
            StandardOpenOption.CREATE_NEW,
            StandardOpenOption.READ,
            StandardOpenOption.WRITE,
            StandardOpenOption.DELETE_ON_CLOSE);
    // A channel may write only part of a buffer. A stream writes every byte or fails.
    this.writer = new OutputStreamWriter(Channels.newOutputStream(file), US_ASCII);
  }

  /** Does nothing after {@link #close}, since a cancelled call may still deliver its page. */
  synchronized void add(String line) {
    try {
      if (file.isOpen()) {
        writer.append(line).append('\n');
      }
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** Returns every line, from the first. No line may be added afterwards. */
  synchronized <T> Iterator<T> read(Function<String, T> parser) {
    try {
      writer.flush();
      return new BufferedReader(Channels.newReader(file.position(0), US_ASCII))
          .lines()
          .map(parser)
          .iterator();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  @Override
  public synchronized void close() throws IOException {
    file.close();
  }
}
