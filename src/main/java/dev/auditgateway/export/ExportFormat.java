package dev.auditgateway.export;

import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import java.util.Iterator;
import java.util.Optional;
import org.springframework.http.MediaType;

/** A kind of file. */
interface ExportFormat {
  /** Of the route, and of the file's name. */
  String extension();

  MediaType mediaType();

  /** What comes before the first event, if anything does. */
  Optional<byte[]> header();

  /**
   * The next events as whole lines: at least one, and no more once they have about so many bytes.
   */
  byte[] lines(Iterator<EventEdge> edges, EntityDirectory entities, int enoughBytes);
}
