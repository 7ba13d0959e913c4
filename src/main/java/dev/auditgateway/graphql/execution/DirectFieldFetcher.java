package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.Entity.Reference;
import graphql.TrivialDataFetcher;
import graphql.schema.DataFetchingEnvironment;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Fetches a field that has no arguments and whose value is in its parent or in the side tables. The
 * value is returned at once, unless the parent is a federation reference. A reference has only an
 * id, so any other field must wait until the entity has been looked up.
 */
public record DirectFieldFetcher(
    Class<?> sourceType, BiFunction<Object, ResultContext, @Nullable Object> accessor)
    implements TrivialDataFetcher<@Nullable Object> {

  @Nullable Object read(Object source, ResultContext resultContext) {
    return accessor.apply(source, resultContext);
  }

  boolean needsRowOf(Reference reference) {
    return !sourceType.isInstance(reference);
  }

  @Override
  public @Nullable Object get(DataFetchingEnvironment environment) {
    Object source = requireNonNull(environment.getSource());
    ResultContext resultContext = ResultContext.of(environment);
    return source instanceof Reference reference && needsRowOf(reference)
        ? resultContext.describe(reference).thenApply(entity -> read(entity, resultContext))
        : read(source, resultContext);
  }
}
