package dev.auditgateway.export;

import org.springframework.http.MediaType;
import reactor.core.publisher.Flux;

/**
 * One kind of file that can be downloaded.
 *
 * @param baseName starts the last part of the route, and the file's name
 * @param operation names the export in the record of who read what
 */
record ExportRoute(
    String baseName, String extension, MediaType mediaType, String operation, Producer producer) {

  /** Makes the chunks of the file that a query string asks for. */
  interface Producer {
    Flux<byte[]> produce(ExportCall call);
  }

  ExportRoute(String baseName, ExportFormat format, String operation, Producer producer) {
    this(baseName, format.extension(), format.mediaType(), operation, producer);
  }

  String path() {
    return "/export/" + baseName + "." + extension;
  }
}
