package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.Entity.Reference;
import graphql.TrivialDataFetcher;
import graphql.schema.DataFetchingEnvironment;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Fetches a field that has no arguments and whose value is in its parent or in the side tables.
 * Only a federation reference has to wait: it is looked up first, unless the field is its id.
 */
public record DirectFieldFetcher(
    Class<?> sourceType, BiFunction<Object, ResultContext, @Nullable Object> accessor)
    implements TrivialDataFetcher<@Nullable Object> {

  @Nullable Object read(Object source, ResultContext resultContext) {
    return accessor.apply(source, resultContext);
  }

  @Override
  public @Nullable Object get(DataFetchingEnvironment environment) {
    Object source = requireNonNull(environment.getSource());
    ResultContext resultContext = ResultContext.of(environment);
    return source instanceof Reference reference && !sourceType.isInstance(reference)
        ? resultContext.describe(reference).thenApply(entity -> read(entity, resultContext))
        : read(source, resultContext);
  }
}
