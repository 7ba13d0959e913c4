package dev.auditgateway.auditlog;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.Caller;
import dev.auditgateway.observability.OperationTrace;
import dev.auditgateway.platform.PageSources;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.IndexStatus;
import dev.auditgateway.query.LiveEvent;
import dev.auditgateway.upstream.PlatformClock;
import dev.auditgateway.upstream.ReadLimits;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;

/** Opens the log for reading, exporting or following. */
@Component
public class AuditLog {
  private final PageSources sources;
  private final LiveTail tail;
  private final ReadLimits limits;
  private final LogRouter router;
  private final PlatformClock platformClock;

  AuditLog(
      PageSources sources,
      LiveTail tail,
      ReadLimits limits,
      LogRouter router,
      PlatformClock platformClock) {
    this.sources = sources;
    this.tail = tail;
    this.limits = limits;
    this.router = router;
    this.platformClock = platformClock;
  }

  /**
   * Opens one operation's reader, and starts the operation's deadline.
   *
   * @param directory is given the side tables of every page read
   * @param scheduler runs one task at a time; the reader must be used only there, and answers there
   * @param heap is charged for the large things that the reader keeps
   * @param trace counts the HTTP calls made for it
   */
  public QueryReader open(
      Caller caller,
      EntityDirectory directory,
      Scheduler scheduler,
      HeapAccount heap,
      OperationTrace trace) {
    PageSources.ForOperation pages = sources.forOperation(caller, trace, scheduler);
    return new QueryReader(
        new OperationReads(pages, router, directory, heap, limits, platformClock.now()), limits);
  }

  /**
   * Each matching event once: from the cursor, else from the filter's minimum, else from now. It
   * waits out outages, and reads only as fast as it is asked to.
   *
   * @param hasMinimum whether the start of the filter's range was given, rather than left open
   * @param trace counts the HTTP calls made for this subscriber alone
   */
  public Flux<LiveEvent> follow(
      Caller caller,
      EventFilter filter,
      boolean hasMinimum,
      @Nullable Cursor after,
      OperationTrace trace) {
    return tail.follow(caller, filter, hasMinimum, after, trace);
  }

  /**
   * Every event that the request matches, once, in its order, and only as fast as it is asked for.
   * Each call has its own deadline. It completes only if the events are whole.
   *
   * @param heap is charged for the large things in hand
   * @param trace counts the HTTP calls made for it
   */
  public Flux<EventBatch> readAll(
      Caller caller, EventPageRequest request, HeapAccount heap, OperationTrace trace) {
    return Flux.defer(
        () -> {
          ExportReader read = new ExportReader(sources.forStream(caller, trace), heap);
          ReadContext context =
              ReadContext.forStream(heap, platformClock.now(), limits.timeout(), read::keep);
          return Flux.using(() -> router.open(context), log -> read.batches(log, request));
        });
  }

  /** Null if the gateway keeps no index. */
  public @Nullable IndexStatus indexStatus() {
    return router.indexStatus();
  }
}
