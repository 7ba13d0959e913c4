package dev.auditgateway.export;

import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import java.util.Iterator;
import java.util.Optional;
import org.springframework.http.MediaType;

/** A file format for exports. */
interface ExportFormat {
  /** The extension in both the route and the file's name. */
  String extension();

  MediaType mediaType();

  /** The bytes before the first event, if any. */
  Optional<byte[]> header();

  /** Writes at least one event as whole lines, and stops once it has about that many bytes. */
  byte[] lines(Iterator<EventEdge> edges, EntityDirectory entities, int enoughBytes);
}
