package dev.auditgateway.graphql;

import dev.auditgateway.model.Kind;
import graphql.schema.DataFetcher;
import graphql.schema.idl.RuntimeWiring;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Wires the fields of one type to accessors of its source. These run thousands of times a page, so
 * they skip the reflection and context snapshot that an annotated method costs.
 */
final class TypeWiring<S> {

  private final RuntimeWiring.Builder wiring;
  private final String typeName;
  private final Class<S> sourceType;

  TypeWiring(RuntimeWiring.Builder wiring, String typeName, Class<S> sourceType) {
    this.wiring = wiring;
    this.typeName = typeName;
    this.sourceType = sourceType;
  }

  TypeWiring<S> value(String field, Function<S, @Nullable Object> accessor) {
    return plain(field, (source, scope) -> accessor.apply(source));
  }

  TypeWiring<S> link(String field, Kind kind, Function<S, @Nullable String> accessor) {
    return plain(
        field,
        (source, scope) -> {
          String id = accessor.apply(source);
          return id == null ? null : scope.entities().load(kind, id);
        });
  }

  TypeWiring<S> links(String field, Kind kind, Function<S, List<String>> accessor) {
    return plain(field, (source, scope) -> scope.entities().load(kind, accessor.apply(source)));
  }

  TypeWiring<S> fetcher(String field, DataFetcher<?> fetcher) {
    wiring.type(typeName, type -> type.dataFetcher(field, fetcher));
    return this;
  }

  private TypeWiring<S> plain(String field, BiFunction<S, Scope, @Nullable Object> accessor) {
    return fetcher(
        field,
        new PlainField(
            sourceType, (source, scope) -> accessor.apply(sourceType.cast(source), scope)));
  }
}
