package dev.auditgateway.graphql.execution;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.auditlog.QueryReader;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.observability.OperationTrace;
import dev.auditgateway.query.EntityDirectory;
import graphql.language.OperationDefinition;
import java.time.Clock;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;

/**
 * One query or subscription, from arrival to its last result.
 *
 * <p>All of its work runs on its {@link #scheduler}, one task at a time, so that neither it nor the
 * walks beneath it need locks. No thread is held while it waits.
 */
public final class Operation {

  private final Caller caller;
  private final AuditLog trail;
  private final QueryLimits limits;
  private final HeapAccount heap;
  private final Clock clock;
  private final Scheduler scheduler = SerialExecutor.create();
  private final OperationTrace trace;
  private final boolean canStream;
  private final Sinks.Empty<Void> ended = Sinks.empty();
  private volatile @Nullable OperationDefinition definition;

  Operation(
      OperationRunner.Origin origin,
      AuditLog trail,
      QueryLimits limits,
      OperationTrace trace,
      Clock clock) {
    this.caller = origin.caller();
    this.canStream = origin.canStream();
    this.trace = trace;
    this.trail = trail;
    this.limits = limits;
    this.heap = origin.heap();
    this.clock = clock;
  }

  /** Checked only when the log is read, so that introspection needs no token. */
  public Caller authorizedCaller() {
    return caller.authorizedAt(clock.instant());
  }

  QueryReader openReader(EntityDirectory directory) {
    return trail.open(authorizedCaller(), directory, scheduler, heap, trace);
  }

  /** Holds the large things that its current result is built from. */
  HeapAccount heap() {
    return heap;
  }

  QueryLimits limits() {
    return limits;
  }

  public Scheduler scheduler() {
    return scheduler;
  }

  public OperationTrace trace() {
    return trace;
  }

  boolean canStream() {
    return canStream;
  }

  /** Null until the document has proved valid. */
  @Nullable OperationDefinition definition() {
    return definition;
  }

  void define(OperationDefinition chosen) {
    definition = chosen;
  }

  /** Ends the whole operation with one error, where every further field would only repeat it. */
  void abort(AuditException reason) {
    ended.tryEmitError(reason);
  }

  void end() {
    ended.tryEmitEmpty();
  }

  /**
   * Cancels work once nobody is left to want it. It fails, so that it cannot pass for an empty
   * result.
   */
  <T> Mono<T> untilEnded(Mono<T> work) {
    Mono<T> tooLate =
        Mono.error(() -> new AuditException(ErrorCode.TIMEOUT, "The operation has already ended."));
    return Mono.firstWithSignal(ending().then(tooLate), work);
  }

  /** Completes when the operation ends, or fails when it is aborted. */
  Mono<Void> ending() {
    return ended.asMono();
  }
}
