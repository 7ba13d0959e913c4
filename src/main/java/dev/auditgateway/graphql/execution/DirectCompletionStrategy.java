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

  /**
   * A federated trace lacks the fields that the fast path completes. So a traced result takes the
   * fast path only once it has this many values, which keeps its trace small.
   */
  private static final int MAX_TRACED_VALUES = 10_000;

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
    boolean isTraced = resultContext.operation().isTraced();
    if (direct.isPresent()
        && !(source instanceof Entity.Reference)
        && !(isTraced && resultContext.size().values() < MAX_TRACED_VALUES)) {
      try {
        return direct.get().complete(source);
      } catch (RuntimeException failure) {
        // Let graphql-java complete the object. It meets the same failure, and reports that with
        // the right path and nulls.
      }
    }
    resultContext.size().addValues(parameters.getFields().size());
    if (isTraced) {
      resultContext.size().addTraceNodes(parameters.getFields().size());
    }
    return super.executeObject(context, parameters);
  }
}
