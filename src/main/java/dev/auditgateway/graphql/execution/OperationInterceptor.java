package dev.auditgateway.graphql.execution;

import dev.auditgateway.graphql.limits.QueryLimits;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.Caller;
import dev.auditgateway.trail.AuditTrail;
import graphql.ExecutionResult;
import graphql.GraphQLError;
import java.time.Clock;
import java.util.List;
import java.util.Locale;
import org.reactivestreams.Publisher;
import org.springframework.graphql.execution.SubscriptionPublisherException;
import org.springframework.graphql.server.WebGraphQlInterceptor;
import org.springframework.graphql.server.WebGraphQlRequest;
import org.springframework.graphql.server.WebGraphQlResponse;
import org.springframework.graphql.support.DefaultExecutionGraphQlResponse;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Runs each request as an {@link Operation}, whatever its transport, and reports how it ended. */
@Component
class OperationInterceptor implements WebGraphQlInterceptor {

  private final AuditTrail trail;
  private final QueryLimits limits;
  private final OperationLog log;
  private final HeapBudget heap;
  private final Clock clock;

  OperationInterceptor(
      AuditTrail trail, QueryLimits limits, OperationLog log, HeapBudget heap, Clock clock) {
    this.trail = trail;
    this.limits = limits;
    this.log = log;
    this.heap = heap;
    this.clock = clock;
  }

  @Override
  public Mono<WebGraphQlResponse> intercept(WebGraphQlRequest request, Chain chain) {
    return Mono.deferContextual(context -> run(context.get(Caller.class), request, chain));
  }

  private Mono<WebGraphQlResponse> run(Caller caller, WebGraphQlRequest request, Chain chain) {
    Operation operation = newOperation(caller, request);
    OperationLog.Entry entry = log.begin(operation, request.getOperationName());
    ResultContext resultContext = new ResultContext(operation, List.of());
    request.configureExecutionInput(
        (input, builder) -> builder.localContext(resultContext).locale(Locale.ENGLISH).build());
    return operation
        .untilEnded(chain.next(request).subscribeOn(operation.scheduler()))
        .onErrorResume(failure -> Mono.just(failed(request, failure)))
        .map(
            response -> {
              if (response.getExecutionResult().getData() instanceof Publisher<?> results) {
                return response.transform(result -> result.data(stream(results, operation, entry)));
              }
              WebGraphQlResponse coded = withCodes(response);
              entry.note(coded.getExecutionResult().getErrors());
              entry.finish();
              return coded;
            })
        .doOnCancel(entry::cancel);
  }

  /** A transport that knows when it has written the result brings an account that lasts as long. */
  private Operation newOperation(Caller caller, WebGraphQlRequest request) {
    if (request.getAttributes().get(HeapAccount.class.getName()) instanceof HeapAccount brought) {
      return new Operation(caller, trail, limits, brought, clock);
    }
    HeapAccount own = heap.open(HeapBudget.Use.RESULTS);
    Operation operation = new Operation(caller, trail, limits, own, clock);
    operation.closeAtEnd(own);
    return operation;
  }

  /** One event at a time, which keeps them in order however long their nested fields take. */
  private static Flux<ExecutionResult> stream(
      Publisher<?> results, Operation operation, OperationLog.Entry entry) {
    return FluxCancellation.until(
            operation.ending(), Flux.from(results).cast(ExecutionResult.class).limitRate(1))
        .onErrorMap(
            failure -> new SubscriptionPublisherException(GraphQlErrors.of(failure), failure))
        .doOnNext(result -> entry.note(result.getErrors()))
        .doOnNext(result -> operation.heap().releaseAll())
        .doOnError(failure -> entry.note(GraphQlErrors.of(failure)))
        .doOnCancel(entry::finish)
        .doAfterTerminate(entry::finish);
  }

  private static WebGraphQlResponse failed(WebGraphQlRequest request, Throwable failure) {
    ExecutionResult result =
        ExecutionResult.newExecutionResult().errors(GraphQlErrors.of(failure)).build();
    return new WebGraphQlResponse(
        new DefaultExecutionGraphQlResponse(request.toExecutionInput(), result));
  }

  private static WebGraphQlResponse withCodes(WebGraphQlResponse response) {
    List<GraphQLError> errors = response.getExecutionResult().getErrors();
    return errors.isEmpty()
        ? response
        : response.transform(
            result -> result.errors(errors.stream().map(GraphQlErrors::withCode).toList()));
  }
}
