package dev.auditgateway.export;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.query.EventEdge;
import org.springframework.http.MediaType;

/** A file format for exports. */
interface ExportFormat {
  /** The extension in both the route and the file's name. */
  String extension();

  /** The value of a bundle's parameter {@code format}: the extension, up to any dot. */
  default String shortName() {
    return extension().replaceFirst("\\..*", "");
  }

  MediaType mediaType();

  /**
   * A writer for one file of events. The writer charges the account for whatever it keeps between
   * chunks.
   */
  ExportWriter<EventEdge> newWriter(HeapAccount heap);
}
