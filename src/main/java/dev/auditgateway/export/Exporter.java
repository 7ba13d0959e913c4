package dev.auditgateway.export;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.auditlog.EventBatch;
import dev.auditgateway.auditlog.StreamLifetime;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.Caller;
import dev.auditgateway.observability.OperationTrace;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventPageRequest;
import java.util.Iterator;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Produces the bytes of an export, for as many callers at once as the limit allows. */
@Component
class Exporter {
  private static final int CHUNK_TEXT = 64 * 1024;
  private static final byte[] NOTHING = {};

  private final AuditLog auditLog;
  private final StreamLifetime lifetime;
  private final ReadContexts contexts;
  private final HeapBudget heap;
  private final ExportLimiter limiter;

  Exporter(
      AuditLog auditLog,
      StreamLifetime lifetime,
      ReadContexts contexts,
      HeapBudget heap,
      ExportLimiter limiter) {
    this.auditLog = auditLog;
    this.lifetime = lifetime;
    this.contexts = contexts;
    this.heap = heap;
    this.limiter = limiter;
  }

  /**
   * Emits chunks on demand. The first chunk comes only after the log has proved readable. An empty
   * chunk means that there is nothing to send yet. The flux completes only if the file is whole.
   */
  Flux<byte[]> export(
      Caller caller, EventPageRequest request, ExportFormat format, OperationTrace trace) {
    Flux<byte[]> file =
        Flux.using(
            () -> heap.open(HeapBudget.Use.RESULTS),
            account ->
                toChunks(
                    auditLog.export(contexts.forCaller(caller, account, trace), request),
                    format.newWriter(account)));
    return limiter.admit(caller, lifetime.bound(caller, file));
  }

  private static Flux<byte[]> toChunks(Flux<EventBatch> batches, ExportWriter writer) {
    return batches
        .concatMap(batch -> toChunks(batch, writer), 0)
        .concatWith(Mono.defer(() -> Mono.justOrEmpty(writer.finish())))
        .defaultIfEmpty(NOTHING)
        .switchOnFirst(
            (first, all) ->
                first.hasValue() ? all.startWith(Mono.justOrEmpty(writer.header())) : all);
  }

  private static Flux<byte[]> toChunks(EventBatch batch, ExportWriter writer) {
    Iterator<EventEdge> edges = batch.edges().iterator();
    return edges.hasNext()
        ? Mono.fromSupplier(() -> writer.nextChunk(edges, batch.entities(), CHUNK_TEXT))
            .repeat(edges::hasNext)
        : Flux.just(NOTHING);
  }
}
