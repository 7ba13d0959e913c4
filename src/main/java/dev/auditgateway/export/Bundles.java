package dev.auditgateway.export;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.evidence.SigningKey;
import dev.auditgateway.export.ExportRequests.BundleRequest;
import dev.auditgateway.settings.GatewayName;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Produces bundles: an export of events in a zip file, with a manifest that may be signed. */
@Component
class Bundles {

  private static final int CHUNKS_AHEAD = 4;

  private final AuditLog auditLog;
  private final ExportRequests requests;
  private final Exporter exporter;
  private final @Nullable SigningKey key;
  private final GatewayName gateway;
  private final Clock clock;

  Bundles(
      AuditLog auditLog,
      ExportRequests requests,
      Exporter exporter,
      Optional<SigningKey> key,
      GatewayName gateway,
      Clock clock) {
    this.auditLog = auditLog;
    this.requests = requests;
    this.exporter = exporter;
    this.key = key.orElse(null);
    this.gateway = gateway;
    this.clock = clock;
  }

  ExportRoute.Producer inAnyOf(List<ExportFormat> formats) {
    return call -> {
      BundleRequest request = requests.forBundle(call, formats);
      Manifest manifest = new Manifest(call.caller(), request.events(), gateway, clock.instant());
      BundleWriter zip =
          new BundleWriter("audit-events." + request.format().extension(), manifest, key);
      return exporter
          .exportEvents(
              call,
              context ->
                  auditLog
                      .export(
                          context,
                          request.events().page(),
                          scope -> manifest.begin(scope, call.warnings().peek()))
                      .doOnNext(batch -> batch.rows().forEach(edge -> manifest.add(edge.node()))),
              request.format()::newWriter)
          // Compressing on another thread takes little of the export's time.
          .publishOn(Schedulers.parallel(), /* delayError= */ false, CHUNKS_AHEAD)
          .map(zip::add)
          .concatWith(Mono.fromSupplier(zip::finish));
    };
  }
}
