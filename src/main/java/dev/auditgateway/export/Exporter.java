package dev.auditgateway.export;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.auditlog.ExportBatch;
import dev.auditgateway.auditlog.StreamLifetime;
import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.export.ExportRequests.GroupsRequest;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.Caller;
import dev.auditgateway.observability.ReadRecord;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.count.Group;
import java.util.Iterator;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Produces the bytes of an export, for as many callers at once as the limit allows. */
@Component
class Exporter {
  private static final int CHUNK_TEXT = 64 * 1024;
  private static final byte[] NOTHING = {};

  private final AuditLog auditLog;
  private final ExportRequests requests;
  private final StreamLifetime lifetime;
  private final ReadContexts contexts;
  private final HeapBudget heap;
  private final ExportLimiter limiter;

  Exporter(
      AuditLog auditLog,
      ExportRequests requests,
      StreamLifetime lifetime,
      ReadContexts contexts,
      HeapBudget heap,
      ExportLimiter limiter) {
    this.auditLog = auditLog;
    this.requests = requests;
    this.lifetime = lifetime;
    this.contexts = contexts;
    this.heap = heap;
    this.limiter = limiter;
  }

  ExportRoute.Producer events(ExportFormat format) {
    return call -> {
      EventPageRequest request = requests.forEvents(call).page();
      return exportEvents(call, context -> auditLog.export(context, request), format::newWriter);
    };
  }

  ExportRoute.Producer groups(TableFormat format) {
    return call -> {
      GroupsRequest request = requests.forGroups(call);
      ExportTable<Group> table = GroupColumns.tableFor(request.query().grouping(), request.zone());
      return export(
          call,
          context -> auditLog.exportGroups(context, request.filter(), request.query()).flux(),
          account -> format.newWriter(table, account));
    };
  }

  ExportRoute.Producer users(TableFormat format) {
    return call -> {
      EventFilter filter = requests.forUsers(call);
      return export(
          call,
          context -> auditLog.exportUsers(context, filter).flux(),
          account -> format.newWriter(UserColumns.TABLE, account));
    };
  }

  /** As {@link #export}, and counts the events for the record of who read what. */
  Flux<byte[]> exportEvents(
      ExportCall call,
      Function<ReadContext, Flux<ExportBatch<EventEdge>>> reader,
      Function<HeapAccount, ExportWriter<EventEdge>> writers) {
    ReadRecord reads = call.trace().reads();
    return export(
        call,
        context -> reader.apply(context).doOnNext(batch -> reads.addEvents(batch.rows().size())),
        writers);
  }

  /**
   * Emits chunks on demand. The first chunk comes only after the log has proved readable. An empty
   * chunk means that there is nothing to send yet. The flux completes only if the file is whole.
   */
  private <T> Flux<byte[]> export(
      ExportCall call,
      Function<ReadContext, Flux<ExportBatch<T>>> reader,
      Function<HeapAccount, ExportWriter<T>> writers) {
    Caller caller = call.caller();
    Flux<byte[]> file =
        Flux.using(
            () -> heap.open(HeapBudget.Use.RESULTS),
            account ->
                toChunks(
                    reader.apply(contexts.forCaller(caller, account, call.trace())),
                    writers.apply(account)));
    return limiter.admit(caller, lifetime.bound(caller, file));
  }

  private static <T> Flux<byte[]> toChunks(Flux<ExportBatch<T>> batches, ExportWriter<T> writer) {
    return batches
        .concatMap(batch -> toChunks(batch, writer), 0)
        .concatWith(Mono.defer(() -> Mono.justOrEmpty(writer.finish())))
        .defaultIfEmpty(NOTHING)
        .switchOnFirst(
            (first, all) ->
                first.hasValue() ? all.startWith(Mono.justOrEmpty(writer.header())) : all);
  }

  private static <T> Flux<byte[]> toChunks(ExportBatch<T> batch, ExportWriter<T> writer) {
    Iterator<T> rows = batch.rows().iterator();
    return rows.hasNext()
        ? Mono.fromSupplier(() -> writer.nextChunk(rows, batch.entities(), CHUNK_TEXT))
            .repeat(rows::hasNext)
        : Flux.just(NOTHING);
  }
}
