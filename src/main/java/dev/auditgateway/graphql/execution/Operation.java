package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.auditlog.QueryReader;
import dev.auditgateway.auditlog.Warning;
import dev.auditgateway.auditlog.Warnings;
import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.SerialExecutor;
import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.observability.ReadRecord;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterInput;
import graphql.ExecutionInput;
import graphql.ExecutionResult;
import graphql.execution.ExecutionContext;
import graphql.language.OperationDefinition;
import java.time.Clock;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;

/**
 * One query or subscription, from its arrival to its last result.
 *
 * <p>All its work runs on its {@link #scheduler}, one task at a time, so neither the operation nor
 * the walks beneath it need locks. No thread is blocked while it waits.
 */
public final class Operation {

  private final ReadContext context;
  private final AuditLog auditLog;
  private final QueryLimits limits;
  private final GlobalIds ids;
  private final Clock clock;
  private final Scheduler scheduler = SerialExecutor.newScheduler();
  private final Warnings warnings;
  private final EventTypeWarnings typeWarnings;
  private final boolean canStream;
  private final boolean wantsTrace;
  private final Sinks.Empty<Void> ended = Sinks.empty();
  private volatile @Nullable OperationDefinition definition;
  private volatile @Nullable ExecutionInput input;

  Operation(
      ReadContext context,
      OperationRunner.Origin origin,
      AuditLog auditLog,
      QueryLimits limits,
      GlobalIds ids,
      Clock clock) {
    this.context = context;
    this.canStream = origin.canStream();
    this.wantsTrace = FederatedTraces.areWanted(origin.headers(), origin.caller());
    this.auditLog = auditLog;
    this.limits = limits;
    this.ids = ids;
    this.clock = clock;
    this.warnings = auditLog.newWarnings();
    this.typeWarnings = new EventTypeWarnings(warnings);
  }

  /**
   * Returns the context for reading the audit log, or throws if the caller may not read it. The
   * check is made here, and not when the request arrives, so that introspection needs no token.
   */
  public ReadContext authorizedContext() {
    context.caller().checkAuthorized(clock.instant());
    return context;
  }

  QueryReader openReader(EntityDirectory directory) {
    return auditLog.query(authorizedContext().forQuery(scheduler), directory);
  }

  /**
   * Converts a filter argument, and notes any warnings about it. Every field must convert its
   * filter here.
   */
  public EventFilter toFilter(FilterInput input) {
    FilterInput asked = ids.withPlatformIds(input);
    reads().addFilter(asked::toFields);
    EventFilter filter = auditLog.requireAnswerable(asked.toFilter());
    warnings.note(input);
    typeWarnings.note(filter);
    return filter;
  }

  /** Every field must record here what it was asked for, and how many events it returns. */
  public ReadRecord reads() {
    return context.trace().reads();
  }

  /** Prepares the warnings about the filters' event types, for which it may read the index. */
  public Mono<Void> checkEventTypes() {
    return typeWarnings.addWarnings(
        () -> openReader(new EntityDirectory(List.of())).indexedTypes());
  }

  /** Puts the warnings in the result's extensions. A subscription gets each warning only once. */
  ExecutionResult withWarnings(ExecutionResult result) {
    List<Map<String, String>> entries = warnings.take().stream().map(Operation::toEntry).toList();
    return entries.isEmpty()
        ? result
        : result.transform(copy -> copy.addExtension("warnings", entries));
  }

  private static Map<String, String> toEntry(Warning warning) {
    Map<String, String> entry = new LinkedHashMap<>();
    entry.put("code", warning.code().name());
    entry.put("message", warning.message());
    entry.putAll(new TreeMap<>(warning.details()));
    return entry;
  }

  /** The account that is charged for the current result. */
  HeapAccount heap() {
    return context.heap();
  }

  QueryLimits limits() {
    return limits;
  }

  public Scheduler scheduler() {
    return scheduler;
  }

  boolean canStream() {
    return canStream;
  }

  Warnings warnings() {
    return warnings;
  }

  boolean mayReadOnlyTheSchema() {
    return context.caller().mayReadOnlyTheSchema();
  }

  /** A subscription gets no federated trace, since that format describes a single result. */
  boolean isTraced() {
    OperationDefinition chosen = definition;
    return wantsTrace
        && (chosen == null || chosen.getOperation() == OperationDefinition.Operation.QUERY);
  }

  /** Returns null until the document has passed validation. */
  @Nullable OperationDefinition definition() {
    return definition;
  }

  /** Call this when the document has passed validation, and its fields are about to run. */
  void begin(ExecutionContext execution) {
    definition = execution.getOperationDefinition();
    input = execution.getExecutionInput();
  }

  /** Ends the whole operation with one error, rather than repeat that error for every field. */
  void abort(AuditException reason) {
    ended.tryEmitError(reason);
    // Spring can cancel an execution only once it has had to wait for something. The fields of
    // federation references need not wait, and would go on filling the heap.
    requireNonNull(input).cancel();
  }

  void end() {
    ended.tryEmitEmpty();
  }

  /**
   * Cancels the work when the operation ends. The returned Mono then fails, so that unfinished work
   * is never taken for an empty result.
   */
  <T> Mono<T> untilEnded(Mono<T> work) {
    Mono<T> tooLate =
        Mono.error(() -> new AuditException(ErrorCode.TIMEOUT, "The operation has already ended."));
    return Mono.firstWithSignal(whenEnded().then(tooLate), work);
  }

  /** Completes when the operation ends, or fails when it is aborted. */
  Mono<Void> whenEnded() {
    return ended.asMono();
  }
}
