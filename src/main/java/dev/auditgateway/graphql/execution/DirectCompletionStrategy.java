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
 * Adds a fast path to graphql-java's execution, for an object whose selected values are all in
 * memory. A {@link DirectSelection} completes such an object in a plain loop.
 *
 * <p>Take {@code auditEvents { nodes { id actor { email } } }}. graphql-java fetches {@code
 * auditEvents}, which has to wait for a page. Each node is then completed directly, since its id
 * and its actor came with that page. An object with any field that waits, fails or has arguments is
 * left to graphql-java.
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
        // Let graphql-java complete the object. It meets the same failure, and reports that with
        // the right path and nulls.
      }
    }
    resultContext.size().addValues(parameters.getFields().size());
    return super.executeObject(context, parameters);
  }
}
