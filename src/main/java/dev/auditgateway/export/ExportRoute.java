package dev.auditgateway.export;

import dev.auditgateway.auditlog.Warnings;
import dev.auditgateway.model.Caller;
import dev.auditgateway.observability.OperationTrace;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/**
 * One kind of file that can be downloaded.
 *
 * @param baseName starts the last part of the route, and the file's name
 * @param operation names the export in the record of who read what
 */
record ExportRoute(String baseName, ExportFormat format, String operation, Producer producer) {

  /** Makes the chunks of the file that a query string asks for. */
  interface Producer {
    Flux<byte[]> produce(
        Caller caller, @Nullable String query, Warnings warnings, OperationTrace trace);
  }

  String path() {
    return "/export/" + baseName + "." + format.extension();
  }
}
