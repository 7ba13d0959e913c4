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

/** Produces bundles: an export of events in a zip file, with a manifest that may be signed. */
@Component
class Bundles {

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
      String fileName = "audit-events." + request.format().extension();
      return exporter.exportEvents(
          call,
          context ->
              auditLog
                  .export(
                      context,
                      request.events().page(),
                      scope -> manifest.begin(scope, call.warnings().peek()))
                  .doOnNext(batch -> batch.rows().forEach(edge -> manifest.add(edge.node()))),
          heap -> new BundleWriter(fileName, request.format().newWriter(heap), manifest, key));
    };
  }
}
