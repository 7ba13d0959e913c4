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
import java.util.concurrent.CompletableFuture;

/**
 * Adds a fast path to graphql-java's execution, for an object whose selected values are all in
 * memory. A {@link DirectSelection} completes such an object in a plain loop.
 *
 * <p>Take {@code auditEvents { nodes { id actor { email } } }}. graphql-java fetches {@code
 * auditEvents}, which has to wait for a page. Each node is then completed directly, since its id
 * and its actor came with that page. An object with any field that waits, fails or has arguments is
 * left to graphql-java. A federation reference waits once, for its row, and is then completed
 * directly too.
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
  @SuppressWarnings("FutureReturnValueIgnored") // graphql-java takes a future as this Object.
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
    if (direct.isEmpty()
        || (resultContext.operation().isTraced()
            && resultContext.size().values() < MAX_TRACED_VALUES)) {
      return completeByField(context, parameters);
    }
    if (source instanceof Entity.Reference reference && direct.get().needsRowOf(reference)) {
      // If the look-up fails, graphql-java reports that at each field that needs the row.
      return resultContext
          .describe(reference)
          .handle(
              (entity, failure) ->
                  failure == null
                      ? completeDirectly(direct.get(), entity, context, parameters)
                      : completeByField(context, parameters))
          .thenCompose(DirectCompletionStrategy::toFuture);
    }
    return completeDirectly(direct.get(), source, context, parameters);
  }

  private Object completeDirectly(
      DirectSelection selection,
      Object source,
      ExecutionContext context,
      ExecutionStrategyParameters parameters) {
    try {
      return selection.complete(source);
    } catch (RuntimeException failure) {
      // graphql-java meets the same failure, and reports it with the right path and nulls.
      return completeByField(context, parameters);
    }
  }

  private Object completeByField(ExecutionContext context, ExecutionStrategyParameters parameters) {
    ResultContext resultContext = (ResultContext) requireNonNull(parameters.getLocalContext());
    resultContext.size().addValues(parameters.getFields().size());
    if (resultContext.operation().isTraced()) {
      resultContext.size().addTraceNodes(parameters.getFields().size());
    }
    return super.executeObject(context, parameters);
  }

  /** graphql-java completes an object to either a map or the future of one. */
  private static CompletableFuture<?> toFuture(Object object) {
    return object instanceof CompletableFuture<?> future
        ? future
        : CompletableFuture.completedFuture(object);
  }
}
