package dev.auditgateway.graphql;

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
 * Stock execution, with one short cut: an object whose whole selection is a {@link PlainSelection}
 * is completed directly. Whatever waits, fails or has arguments is left to graphql-java.
 */
final class ShortCutStrategy extends AsyncExecutionStrategy {

  ShortCutStrategy(DataFetcherExceptionHandler handler) {
    super(handler);
  }

  @Override
  protected Object executeObject(ExecutionContext context, ExecutionStrategyParameters parameters) {
    Scope scope = (Scope) requireNonNull(parameters.getLocalContext());
    Object source = requireNonNull(parameters.getSource());
    GraphQLObjectType type = parameters.getExecutionStepInfo().getUnwrappedNonNullTypeAs();
    Optional<PlainSelection> plain =
        scope
            .plainSelections()
            .computeIfAbsent(
                List.of(type, parameters.getField()),
                key -> PlainSelection.of(context, type, parameters.getField()));
    if (plain.isPresent() && !(source instanceof Entity.Reference)) {
      try {
        return plain.get().complete(source, scope);
      } catch (RuntimeException failure) {
        // Stock execution meets the same failure, and knows its path and how far null spreads.
      }
    }
    scope.size().addValues(parameters.getFields().size());
    return super.executeObject(context, parameters);
  }
}
