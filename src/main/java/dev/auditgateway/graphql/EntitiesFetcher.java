package dev.auditgateway.graphql;

import static java.util.Objects.requireNonNull;

import com.apollographql.federation.graphqljava._Entity;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Kind;
import dev.auditgateway.model.Text;
import graphql.GraphQLError;
import graphql.GraphqlErrorBuilder;
import graphql.execution.DataFetcherResult;
import graphql.execution.ResultPath;
import graphql.schema.DataFetcher;
import graphql.schema.DataFetchingEnvironment;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Federation's {@code _entities}. Spring's {@code @EntityMapping} cannot follow the type prefix,
 * and makes an error of an event that does not exist.
 */
final class EntitiesFetcher implements DataFetcher<Mono<List<DataFetcherResult<Object>>>> {

  private static final int EVENTS_AT_ONCE = 8;

  private final TypeNames names;

  EntitiesFetcher(TypeNames names) {
    this.names = names;
  }

  @Override
  public Mono<List<DataFetcherResult<Object>>> get(DataFetchingEnvironment environment) {
    List<Object> representations = requireNonNull(environment.getArgument(_Entity.argumentName));
    Scope scope = Scope.of(environment);
    return Flux.range(0, representations.size())
        .flatMapSequential(
            index ->
                Mono.defer(() -> resolve(representations.get(index), scope))
                    .map(entity -> DataFetcherResult.newResult().data(entity).build())
                    .defaultIfEmpty(DataFetcherResult.newResult().build())
                    .onErrorResume(failure -> Mono.just(spoilt(failure, index, environment))),
            EVENTS_AT_ONCE)
        .collectList();
  }

  private Mono<?> resolve(Object representation, Scope scope) {
    if (!(representation instanceof Map<?, ?> key)
        || !(key.get("__typename") instanceof String type)) {
      throw AuditException.badInput("A representation must be an object with a `__typename`.");
    }
    Object rawId = key.get("id");
    if (!(rawId instanceof String
        || rawId instanceof Integer
        || rawId instanceof Long
        || rawId instanceof BigInteger)) {
      throw AuditException.badInput("A representation must have an `id`.");
    }
    String id = rawId.toString();
    if (type.equals(TypeNames.EVENT)) {
      Object timestamp = key.get("timestamp");
      return scope.event(id, timestamp == null ? null : DateTimeScalar.parse(timestamp));
    }
    Kind kind =
        names
            .kindNamed(type)
            .orElseThrow(
                () ->
                    AuditException.badInput(
                        Text.quote(type) + " is not an entity of this subgraph."));
    return Mono.just(new Entity.Reference(kind, id));
  }

  private static DataFetcherResult<Object> spoilt(
      Throwable failure, int index, DataFetchingEnvironment environment) {
    ResultPath place = environment.getExecutionStepInfo().getPath().segment(index);
    GraphQLError error =
        Errors.describe(failure, GraphqlErrorBuilder.newError(environment).path(place));
    return DataFetcherResult.newResult().error(error).build();
  }
}
