package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.model.AuditException;
import graphql.ExecutionResult;
import graphql.execution.AbortExecutionException;
import graphql.execution.ExecutionContext;
import graphql.execution.instrumentation.InstrumentationContext;
import graphql.execution.instrumentation.InstrumentationState;
import graphql.execution.instrumentation.SimplePerformantInstrumentation;
import graphql.execution.instrumentation.parameters.InstrumentationExecuteOperationParameters;
import graphql.execution.instrumentation.parameters.InstrumentationValidationParameters;
import graphql.language.FragmentDefinition;
import graphql.validation.ValidationError;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Checks an operation and its cost, and reserves heap for its result, before any field runs. */
@Component
class OperationInstrumentation extends SimplePerformantInstrumentation {
  private final QueryLimits limits;
  private final SchemaNames names;
  private final GlobalIds ids;

  OperationInstrumentation(QueryLimits limits, SchemaNames names, GlobalIds ids) {
    this.limits = limits;
    this.names = names;
    this.ids = ids;
  }

  @Override
  public @Nullable InstrumentationContext<List<ValidationError>> beginValidation(
      InstrumentationValidationParameters parameters, InstrumentationState state) {
    // Validation follows fragments by recursion, so a long chain of them would overflow the stack.
    int fragments = parameters.getDocument().getDefinitionsOfType(FragmentDefinition.class).size();
    QueryLimits.check(fragments, limits.fragments(), "fragments", "fragments");
    return null;
  }

  @Override
  public @Nullable InstrumentationContext<ExecutionResult> beginExecuteOperation(
      InstrumentationExecuteOperationParameters parameters, InstrumentationState state) {
    ExecutionContext context = parameters.getExecutionContext();
    ResultContext result = requireNonNull(context.getLocalContext());
    Operation operation = result.operation();
    operation.begin(context);
    try {
      if (operation.mayReadOnlyTheSchema()) {
        PublicSchema.check(context);
      }
      if (context.isSubscriptionOperation() && !operation.canStream()) {
        throw AuditException.badInput(
            "A subscription needs a WebSocket, or the header `Accept: text/event-stream`.");
      }
      QueryCost cost = new CostEstimator(context, limits, names, ids).estimate();
      limits.check(cost);
      long bytes = cost.heapBytes();
      if (bytes > ResultSizeLimiter.SMALL_RESULT_BYTES && context.isQueryOperation()) {
        operation.heap().openChild().hold(bytes);
        result.size().addReserved(bytes);
      }
      return null;
    } catch (AuditException refusal) {
      throw new AbortExecutionException(GraphQlErrors.of(refusal));
    }
  }
}
