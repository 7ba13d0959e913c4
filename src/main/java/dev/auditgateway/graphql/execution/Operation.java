package dev.auditgateway.graphql.execution;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.auditlog.QueryReader;
import dev.auditgateway.auditlog.Warning;
import dev.auditgateway.auditlog.Warnings;
import dev.auditgateway.context.ReadContext;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterInput;
import graphql.ExecutionResult;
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
  private final Clock clock;
  private final Scheduler scheduler = SerialExecutor.create();
  private final Warnings warnings;
  private final EventTypeWarnings typeWarnings;
  private final boolean canStream;
  private final Sinks.Empty<Void> ended = Sinks.empty();
  private volatile @Nullable OperationDefinition definition;

  Operation(
      ReadContext context, boolean canStream, AuditLog auditLog, QueryLimits limits, Clock clock) {
    this.context = context;
    this.canStream = canStream;
    this.auditLog = auditLog;
    this.limits = limits;
    this.clock = clock;
    this.warnings = auditLog.newWarnings();
    this.typeWarnings = new EventTypeWarnings(warnings);
  }

  /** The caller is checked only when the log is read, so that introspection needs no token. */
  public ReadContext authorizedContext() {
    context.caller().checkAuthorized(clock.instant());
    return context;
  }

  QueryReader openReader(EntityDirectory directory) {
    return auditLog.query(authorizedContext().forQuery(scheduler), directory);
  }

  /** Every filter argument passes through here, so that none misses its warnings. */
  public EventFilter toFilter(FilterInput input) {
    EventFilter filter = input.toFilter();
    warnings.note(input);
    typeWarnings.note(filter);
    return filter;
  }

  /** Prepares the warnings about the filters' event types, for which it may read the index. */
  public Mono<Void> checkEventTypes() {
    return typeWarnings.decide(() -> openReader(new EntityDirectory(List.of())).indexedTypes());
  }

  /** Adds the warnings that no earlier result has had to the result's extensions. */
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

  /** Null until the document has proved valid. */
  @Nullable OperationDefinition definition() {
    return definition;
  }

  void define(OperationDefinition chosen) {
    definition = chosen;
  }

  /** Ends the whole operation with one error, rather than repeat that error for every field. */
  void abort(AuditException reason) {
    ended.tryEmitError(reason);
  }

  void end() {
    ended.tryEmitEmpty();
  }

  /** Cancels the work when the operation ends, with an error so that it cannot look empty. */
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
