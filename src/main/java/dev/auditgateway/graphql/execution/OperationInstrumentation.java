package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditException;
import graphql.ExecutionResult;
import graphql.execution.AbortExecutionException;
import graphql.execution.ExecutionContext;
import graphql.execution.instrumentation.InstrumentationContext;
import graphql.execution.instrumentation.InstrumentationState;
import graphql.execution.instrumentation.SimplePerformantInstrumentation;
import graphql.execution.instrumentation.parameters.InstrumentationExecuteOperationParameters;
import graphql.execution.instrumentation.parameters.InstrumentationValidationParameters;
import graphql.validation.ValidationError;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** The steps between parsing and the first field: the cost check, and room for the result. */
@Component
class OperationInstrumentation extends SimplePerformantInstrumentation {
  private final QueryCostCheck costCheck;

  OperationInstrumentation(QueryCostCheck costCheck) {
    this.costCheck = costCheck;
  }

  @Override
  public @Nullable InstrumentationContext<List<ValidationError>> beginValidation(
      InstrumentationValidationParameters parameters, InstrumentationState state) {
    costCheck.beforeValidation(parameters.getDocument());
    return null;
  }

  @Override
  public @Nullable InstrumentationContext<ExecutionResult> beginExecuteOperation(
      InstrumentationExecuteOperationParameters parameters, InstrumentationState state) {
    ExecutionContext context = parameters.getExecutionContext();
    ResultContext result = requireNonNull(context.getLocalContext());
    Operation operation = result.operation();
    operation.define(context.getOperationDefinition());
    try {
      if (context.isSubscriptionOperation() && !operation.canStream()) {
        throw AuditException.badInput(
            "A subscription needs a WebSocket, or the header `Accept: text/event-stream`.");
      }
      long bytes = costCheck.beforeExecution(context).heapBytes();
      if (bytes > ResultSizeLimiter.SMALL_RESULT_BYTES && context.isQueryOperation()) {
        operation.heap().openAlongside().hold(bytes);
        result.size().addRoom(bytes);
      }
      return null;
    } catch (AuditException refusal) {
      throw new AbortExecutionException(GraphQlErrors.of(refusal));
    }
  }
}
