package dev.auditgateway.graphql;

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
import graphql.language.FragmentDefinition;
import graphql.validation.ValidationError;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Refuses an operation before it makes any upstream call: if it is over a limit, or if it is large
 * and the heap is already promised to others.
 */
@Component
class Admission extends SimplePerformantInstrumentation {

  // Rough sizes, on the generous side, of an event in memory and of an entry in a result's map.
  private static final long EVENT_BYTES = 800;
  private static final long VALUE_BYTES = 100;

  /** An ordinary page always gets in. How many of those are under way is bounded upstream. */
  private static final long SMALL_BYTES = 512 * 1024;

  private final QueryLimits limits;
  private final long capacityBytes = Runtime.getRuntime().maxMemory() / 3;
  private long promisedBytes;

  Admission(QueryLimits limits) {
    this.limits = limits;
  }

  /**
   * Validation follows fragments by recursion, so a long chain of them would overflow the stack.
   */
  @Override
  public @Nullable InstrumentationContext<List<ValidationError>> beginValidation(
      InstrumentationValidationParameters parameters, InstrumentationState state) {
    int fragments = parameters.getDocument().getDefinitionsOfType(FragmentDefinition.class).size();
    QueryLimits.check(fragments, limits.fragments(), "fragments", "fragments");
    return null;
  }

  @Override
  public @Nullable InstrumentationContext<ExecutionResult> beginExecuteOperation(
      InstrumentationExecuteOperationParameters parameters, InstrumentationState state) {
    ExecutionContext context = parameters.getExecutionContext();
    Operation operation = requireNonNull(context.<Scope>getLocalContext()).operation();
    operation.define(context.getOperationDefinition());
    try {
      QueryCost cost = new CostEstimator(context, limits).estimate();
      QueryLimits.check(cost.depth(), limits.depth(), "levels of nesting", "depth");
      QueryLimits.check(cost.fields(), limits.fields(), "fields", "fields");
      limits.checkEvents(cost.events());
      limits.checkValues(cost.values());
      long bytes = (long) (cost.events() * EVENT_BYTES + cost.values() * VALUE_BYTES);
      if (bytes > SMALL_BYTES && context.isQueryOperation()) {
        promise(bytes);
        operation.ending().onErrorComplete().doOnTerminate(() -> release(bytes)).subscribe();
      }
      return null;
    } catch (AuditException refusal) {
      throw new AbortExecutionException(Errors.of(refusal));
    }
  }

  private synchronized void promise(long bytes) {
    if (promisedBytes > 0 && promisedBytes + bytes > capacityBytes) {
      throw AuditException.full(
          "The gateway is busy with other large queries. Try again shortly, or ask for less at once.");
    }
    promisedBytes += bytes;
  }

  private synchronized void release(long bytes) {
    promisedBytes -= bytes;
  }
}
