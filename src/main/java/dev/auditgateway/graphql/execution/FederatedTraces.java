package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import com.apollographql.federation.graphqljava.tracing.FederatedTracingInstrumentation;
import dev.auditgateway.model.Caller;
import graphql.ExecutionInput;
import graphql.ExecutionResult;
import graphql.execution.instrumentation.InstrumentationContext;
import graphql.execution.instrumentation.InstrumentationState;
import graphql.execution.instrumentation.SimpleInstrumentationContext;
import graphql.execution.instrumentation.parameters.InstrumentationExecutionParameters;
import graphql.execution.instrumentation.parameters.InstrumentationFieldFetchParameters;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.stereotype.Component;

/**
 * Gives a federation router the trace that it asks for, in {@code extensions.ftv1}. The library
 * builds the trace, and this class decides who gets one.
 */
@Component
class FederatedTraces extends FederatedTracingInstrumentation {

  FederatedTraces() {
    super(new Options(/* debuggingEnabled= */ false, FederatedTraces::isTraced));
  }

  /** A field's exact duration could tell a caller with grants about events that are hidden. */
  static boolean areWanted(HttpHeaders headers, Caller caller) {
    return FEDERATED_TRACING_HEADER_VALUE.equalsIgnoreCase(
            headers.getFirst(FEDERATED_TRACING_HEADER_NAME))
        && caller.seesWholeLog();
  }

  private static boolean isTraced(ExecutionInput input) {
    ResultContext result = (ResultContext) requireNonNull(input.getLocalContext());
    return result.operation().isTraced();
  }

  @Override
  public @Nullable InstrumentationContext<Object> beginFieldFetch(
      InstrumentationFieldFetchParameters parameters, @Nullable InstrumentationState state) {
    if (state == null || !isTraced(parameters.getExecutionContext().getExecutionInput())) {
      return null;
    }
    // The library would quote an unexpected exception, whose message may not be safe to show.
    InstrumentationContext<Object> field = super.beginFieldFetch(parameters, state);
    return SimpleInstrumentationContext.whenCompleted(
        (value, failure) ->
            field.onCompleted(
                value,
                failure == null ? null : GraphQlErrors.toShown(GraphQlErrors.unwrap(failure))));
  }

  @Override
  public CompletableFuture<ExecutionResult> instrumentExecutionResult(
      ExecutionResult result,
      InstrumentationExecutionParameters parameters,
      @Nullable InstrumentationState state) {
    return isTraced(parameters.getExecutionInput())
        ? super.instrumentExecutionResult(result, parameters, state)
        : CompletableFuture.completedFuture(result);
  }
}
