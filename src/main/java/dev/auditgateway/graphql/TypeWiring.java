package dev.auditgateway.graphql;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.Kind;
import graphql.schema.DataFetcher;
import graphql.schema.DataFetchingEnvironment;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.LightDataFetcher;
import graphql.schema.idl.RuntimeWiring;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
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
    return described(field, (source, environment) -> accessor.apply(source));
  }

  TypeWiring<S> link(String field, Kind kind, Function<S, @Nullable String> accessor) {
    return described(
        field,
        (source, environment) -> {
          String id = accessor.apply(source);
          return id == null ? null : Scope.of(environment.get()).entities().load(kind, id);
        });
  }

  TypeWiring<S> links(String field, Kind kind, Function<S, List<String>> accessor) {
    return described(
        field,
        (source, environment) -> {
          List<String> ids = accessor.apply(source);
          if (ids.isEmpty()) {
            return ids;
          }
          EntityLoaders loaders = Scope.of(environment.get()).entities();
          return ids.stream().map(id -> loaders.load(kind, id)).toList();
        });
  }

  TypeWiring<S> fetcher(String field, DataFetcher<?> fetcher) {
    wiring.type(typeName, type -> type.dataFetcher(field, fetcher));
    return this;
  }

  /** A field that a federation reference can answer only once it has been looked up. */
  private TypeWiring<S> described(String field, Accessor<S> accessor) {
    return fetcher(
        field,
        new LightDataFetcher<@Nullable Object>() {
          @Override
          public @Nullable Object get(
              GraphQLFieldDefinition definition,
              Object source,
              Supplier<DataFetchingEnvironment> environment) {
            if (source instanceof Reference reference && !sourceType.isInstance(source)) {
              DataFetchingEnvironment resolved = environment.get();
              return Scope.of(resolved)
                  .describe(reference)
                  .thenApply(entity -> accessor.get(sourceType.cast(entity), () -> resolved));
            }
            return accessor.get(sourceType.cast(source), environment);
          }

          @Override
          public @Nullable Object get(DataFetchingEnvironment environment) {
            return get(
                environment.getFieldDefinition(),
                requireNonNull(environment.getSource()),
                () -> environment);
          }
        });
  }

  private interface Accessor<S> {
    @Nullable Object get(S source, Supplier<DataFetchingEnvironment> environment);
  }
}
