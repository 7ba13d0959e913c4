package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.graphql.execution.DirectFieldFetcher;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.model.EntityKind;
import graphql.schema.DataFetcher;
import graphql.schema.DataFetchingEnvironment;
import graphql.schema.idl.RuntimeWiring;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Wires the fields of one type to accessors of its source. The accessors run thousands of times per
 * page, so they skip the reflection and context snapshot that an annotated method costs.
 */
record TypeWiring<S>(RuntimeWiring.Builder wiring, String typeName, Class<S> sourceType) {

  TypeWiring<S> value(String field, Function<S, @Nullable Object> accessor) {
    return direct(field, (source, resultContext) -> accessor.apply(source));
  }

  TypeWiring<S> link(String field, EntityKind kind, Function<S, @Nullable String> accessor) {
    return direct(
        field,
        (source, resultContext) -> {
          String id = accessor.apply(source);
          return id == null ? null : resultContext.entities().load(kind, id);
        });
  }

  TypeWiring<S> links(String field, EntityKind kind, Function<S, List<String>> accessor) {
    return direct(
        field,
        (source, resultContext) -> resultContext.entities().load(kind, accessor.apply(source)));
  }

  /** Wires a field that has arguments, or that may have to wait. */
  <T> TypeWiring<S> computed(String field, BiFunction<S, DataFetchingEnvironment, T> fetcher) {
    return fetcher(
        field,
        environment ->
            fetcher.apply(sourceType.cast(requireNonNull(environment.getSource())), environment));
  }

  TypeWiring<S> fetcher(String field, DataFetcher<?> fetcher) {
    wiring.type(typeName, type -> type.dataFetcher(field, fetcher));
    return this;
  }

  private TypeWiring<S> direct(
      String field, BiFunction<S, ResultContext, @Nullable Object> accessor) {
    return fetcher(
        field,
        new DirectFieldFetcher(
            sourceType,
            (source, resultContext) -> accessor.apply(sourceType.cast(source), resultContext)));
  }
}
