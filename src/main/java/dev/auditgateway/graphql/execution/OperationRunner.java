package dev.auditgateway.graphql.execution;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.auditlog.FluxCancellation;
import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.Caller;
import dev.auditgateway.observability.OperationLog;
import graphql.ExecutionResult;
import java.time.Clock;
import java.util.List;
import java.util.Locale;
import org.reactivestreams.Publisher;
import org.springframework.graphql.ExecutionGraphQlRequest;
import org.springframework.graphql.ExecutionGraphQlResponse;
import org.springframework.graphql.ExecutionGraphQlService;
import org.springframework.graphql.GraphQlRequest;
import org.springframework.graphql.execution.SubscriptionPublisherException;
import org.springframework.graphql.support.DefaultExecutionGraphQlRequest;
import org.springframework.http.HttpHeaders;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Runs a request as an {@link Operation}, whatever its transport, and reports how it ended. */
@Component
public class OperationRunner {

  private final ExecutionGraphQlService graphQl;
  private final AuditLog auditLog;
  private final ReadContexts contexts;
  private final QueryLimits limits;
  private final GlobalIds ids;
  private final OperationLog operationLog;

  private final Clock clock;

  /**
   * Where a request came from.
   *
   * @param address the client's, for the log line
   * @param headers may name a trace to continue, or ask for a federated trace
   * @param heap is charged for the result; the transport closes it after writing that
   * @param canStream whether the transport can carry a subscription
   */
  public record Origin(
      Caller caller, String address, HttpHeaders headers, HeapAccount heap, boolean canStream) {}

  OperationRunner(
      ExecutionGraphQlService graphQl,
      AuditLog auditLog,
      ReadContexts contexts,
      QueryLimits limits,
      GlobalIds ids,
      OperationLog operationLog,
      Clock clock) {
    this.graphQl = graphQl;
    this.auditLog = auditLog;
    this.contexts = contexts;
    this.limits = limits;
    this.ids = ids;
    this.operationLog = operationLog;

    this.clock = clock;
  }

  /** Reports a failure as a result with errors. Cancelling ends the operation. */
  public Mono<ExecutionResult> run(GraphQlRequest request, Origin origin) {
    return Mono.defer(() -> start(request, origin));
  }

  /**
   * Returns a subscription's results, or a query's single result. Request a result only after the
   * previous one has been written, because the request releases the previous result's heap. An
   * error ends a subscription.
   */
  public static Flux<ExecutionResult> resultsOf(ExecutionResult result) {
    return result.getData() instanceof Publisher<?> results
        ? Flux.from(results).cast(ExecutionResult.class)
        : Flux.just(result);
  }

  private Mono<ExecutionResult> start(GraphQlRequest request, Origin origin) {
    OperationLog.Entry logEntry =
        operationLog.begin(origin.caller(), origin.address(), origin.headers());
    ReadContext context = contexts.forCaller(origin.caller(), origin.heap(), logEntry.trace());
    Operation operation = new Operation(context, origin, auditLog, limits, ids, clock);
    OperationOutcome outcome =
        new OperationOutcome(operation, logEntry, request.getOperationName());
    return execute(request, operation)
        .map(
            result -> {
              if (result.getData() instanceof Publisher) {
                return result.transform(
                    copy -> copy.data(stream(resultsOf(result), operation, outcome)));
              }
              ExecutionResult coded = GraphQlErrors.withCodes(result);
              outcome.record(coded.getErrors());
              outcome.finish();
              return operation.withWarnings(coded);
            })
        .doOnCancel(outcome::cancel);
  }

  /** Runs a query of the gateway's own, which gets no log line, metric or span. */
  Mono<ExecutionResult> runUnreported(GraphQlRequest query, ReadContext context) {
    Origin origin =
        new Origin(context.caller(), "", HttpHeaders.EMPTY, context.heap(), /* canStream= */ false);
    Operation operation = new Operation(context, origin, auditLog, limits, ids, clock);
    return execute(query, operation).doFinally(signal -> operation.end());
  }

  private Mono<ExecutionResult> execute(GraphQlRequest request, Operation operation) {
    return operation
        .untilEnded(
            graphQl
                .execute(toExecutionRequest(request, operation))
                .delayUntil(response -> operation.checkEventTypes())
                .subscribeOn(operation.scheduler()))
        .map(ExecutionGraphQlResponse::getExecutionResult)
        .onErrorResume(failure -> Mono.just(GraphQlErrors.toResult(failure)));
  }

  private static ExecutionGraphQlRequest toExecutionRequest(
      GraphQlRequest request, Operation operation) {
    ExecutionGraphQlRequest executable =
        new DefaultExecutionGraphQlRequest(
            request.getDocument(),
            request.getOperationName(),
            request.getVariables(),
            request.getExtensions(),
            "operation",
            Locale.ENGLISH);
    ResultContext resultContext = new ResultContext(operation, List.of());
    executable.configureExecutionInput(
        (input, builder) -> builder.localContext(resultContext).build());
    return executable;
  }

  /** Resolves one event at a time, which keeps the order however long nested fields take. */
  private static Flux<ExecutionResult> stream(
      Flux<ExecutionResult> results, Operation operation, OperationOutcome outcome) {
    return FluxCancellation.until(
            operation.whenEnded(), results.doOnRequest(next -> operation.heap().releaseAll()))
        .onErrorMap(
            failure -> new SubscriptionPublisherException(GraphQlErrors.of(failure), failure))
        .map(operation::withWarnings)
        .doOnNext(result -> outcome.record(result.getErrors()))
        .doOnError(failure -> outcome.record(GraphQlErrors.of(failure)))
        .doOnCancel(outcome::finish)
        .doAfterTerminate(outcome::finish);
  }
}
