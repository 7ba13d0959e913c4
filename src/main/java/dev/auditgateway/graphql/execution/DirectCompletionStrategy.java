package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.Entity;
import graphql.execution.AsyncExecutionStrategy;
import graphql.execution.DataFetcherExceptionHandler;
import graphql.execution.ExecutionContext;
import graphql.execution.ExecutionStrategyParameters;
import graphql.schema.GraphQLObjectType;
import java.util.List;
import java.util.Optional;

/**
 * graphql-java's execution, plus a fast path for an object whose whole selection is a {@link
 * DirectSelection}. Any field that waits, fails or has arguments is left to graphql-java.
 */
final class DirectCompletionStrategy extends AsyncExecutionStrategy {

  DirectCompletionStrategy(DataFetcherExceptionHandler handler) {
    super(handler);
  }

  @Override
  protected Object executeObject(ExecutionContext context, ExecutionStrategyParameters parameters) {
    ResultContext resultContext = (ResultContext) requireNonNull(parameters.getLocalContext());
    Object source = requireNonNull(parameters.getSource());
    GraphQLObjectType type = parameters.getExecutionStepInfo().getUnwrappedNonNullTypeAs();
    Optional<DirectSelection> direct =
        resultContext
            .directSelections()
            .computeIfAbsent(
                List.of(type, parameters.getField()),
                key -> DirectSelection.of(context, resultContext, type, parameters.getField()));
    if (direct.isPresent() && !(source instanceof Entity.Reference)) {
      try {
        return direct.get().complete(source);
      } catch (RuntimeException failure) {
        // Fall through: graphql-java meets the same failure, and knows its path and null handling.
      }
    }
    resultContext.size().addValues(parameters.getFields().size());
    return super.executeObject(context, parameters);
  }
}
