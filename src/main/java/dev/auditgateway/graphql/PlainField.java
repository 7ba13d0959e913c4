package dev.auditgateway.graphql;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.Entity.Reference;
import graphql.TrivialDataFetcher;
import graphql.schema.DataFetchingEnvironment;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * A field with no arguments whose value is at hand in its parent, or in the side tables. Only a
 * federation reference has to wait: it is looked up first, unless the field needs no more than it.
 */
record PlainField(Class<?> sourceType, BiFunction<Object, Scope, @Nullable Object> accessor)
    implements TrivialDataFetcher<@Nullable Object> {

  @Nullable Object read(Object source, Scope scope) {
    return accessor.apply(source, scope);
  }

  @Override
  public @Nullable Object get(DataFetchingEnvironment environment) {
    Object source = requireNonNull(environment.getSource());
    Scope scope = Scope.of(environment);
    return source instanceof Reference reference && !sourceType.isInstance(reference)
        ? scope.describe(reference).thenApply(entity -> read(entity, scope))
        : read(source, scope);
  }
}
