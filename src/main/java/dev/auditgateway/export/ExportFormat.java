package dev.auditgateway.export;

import dev.auditgateway.memory.HeapAccount;
import org.springframework.http.MediaType;

/** A file format for exports. */
interface ExportFormat {
  /** The extension in both the route and the file's name. */
  String extension();

  MediaType mediaType();

  /** A writer for one file. The writer charges the account for whatever it keeps between chunks. */
  ExportWriter newWriter(HeapAccount heap);
}
