package dev.auditgateway.export;

import dev.auditgateway.query.EntityDirectory;
import java.util.Iterator;
import java.util.Optional;

/** Turns the rows of one export into the chunks of a file. Calls to a writer never overlap. */
interface ExportWriter<T> {
  /** Fixed bytes that go before the first chunk, if any. */
  default Optional<byte[]> header() {
    return Optional.empty();
  }

  /** Writes at least one row, and stops once the chunk has about {@code enoughText} characters. */
  byte[] nextChunk(Iterator<T> rows, EntityDirectory entities, int enoughText);

  /** The bytes that complete the file, if any. This is called only if no row is missing. */
  default Optional<byte[]> finish() {
    return Optional.empty();
  }
}
