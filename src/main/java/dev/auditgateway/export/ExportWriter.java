package dev.auditgateway.export;

import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import java.util.Iterator;
import java.util.Optional;

/** Turns the events of one export into the chunks of a file. Calls to a writer never overlap. */
interface ExportWriter {
  /** Fixed bytes that go before the first chunk, if any. */
  default Optional<byte[]> header() {
    return Optional.empty();
  }

  /**
   * Writes at least one event, and stops once the chunk has about {@code enoughText} characters.
   */
  byte[] nextChunk(Iterator<EventEdge> edges, EntityDirectory entities, int enoughText);

  /** The bytes that complete the file, if any. This is called only if no event is missing. */
  default Optional<byte[]> finish() {
    return Optional.empty();
  }
}
