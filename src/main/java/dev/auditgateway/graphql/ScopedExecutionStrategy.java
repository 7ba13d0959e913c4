package dev.auditgateway.graphql;

import static java.util.Objects.requireNonNull;

import graphql.execution.AsyncExecutionStrategy;
import graphql.execution.DataFetcherExceptionHandler;
import graphql.execution.ExecutionContext;
import graphql.execution.ExecutionStrategyParameters;

/** Stock execution, which also counts the values of the result as it grows. */
final class ScopedExecutionStrategy extends AsyncExecutionStrategy {

  ScopedExecutionStrategy(DataFetcherExceptionHandler handler) {
    super(handler);
  }

  @Override
  protected Object executeObject(ExecutionContext context, ExecutionStrategyParameters parameters) {
    Scope scope = (Scope) requireNonNull(parameters.getLocalContext());
    scope.size().addValues(parameters.getFields().size());
    return super.executeObject(context, parameters);
  }
}
