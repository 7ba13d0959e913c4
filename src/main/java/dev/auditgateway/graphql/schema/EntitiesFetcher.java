package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNull;

import com.apollographql.federation.graphqljava._Entity;
import dev.auditgateway.graphql.execution.GraphQlErrors;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.text.SafeText;
import graphql.GraphQLError;
import graphql.GraphqlErrorBuilder;
import graphql.execution.DataFetcherResult;
import graphql.execution.ResultPath;
import graphql.schema.CoercingParseValueException;
import graphql.schema.DataFetcher;
import graphql.schema.DataFetchingEnvironment;
import graphql.schema.GraphQLScalarType;
import java.math.BigInteger;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Resolves federation's {@code _entities} field. Spring's {@code @EntityMapping} is not used,
 * because it cannot follow the type prefix, and reports an event that does not exist as an error.
 */
record EntitiesFetcher(EntityTypeNames names)
    implements DataFetcher<Mono<List<DataFetcherResult<Object>>>> {

  private static final int MAX_CONCURRENT_EVENTS = 8;

  @Override
  public Mono<List<DataFetcherResult<Object>>> get(DataFetchingEnvironment environment) {
    List<Object> representations = requireNonNull(environment.getArgument(_Entity.argumentName));

    return Flux.range(0, representations.size())
        .flatMapSequential(
            index ->
                Mono.defer(() -> resolve(representations.get(index), environment))
                    .map(entity -> DataFetcherResult.newResult().data(entity).build())
                    .defaultIfEmpty(DataFetcherResult.newResult().build())
                    .onErrorResume(failure -> Mono.just(failedEntity(failure, index, environment))),
            MAX_CONCURRENT_EVENTS)
        .collectList();
  }

  private Mono<?> resolve(Object representation, DataFetchingEnvironment environment) {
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
    if (type.equals(EntityTypeNames.EVENT)) {
      Object timestamp = key.get("timestamp");
      return ResultContext.of(environment)
          .event(id, timestamp == null ? null : dateTime(timestamp, environment));
    }
    EntityKind kind =
        names
            .kindNamed(type)
            .orElseThrow(
                () ->
                    AuditException.badInput(
                        SafeText.quote(type) + " is not an entity of this subgraph."));
    return Mono.just(new Entity.Reference(kind, id));
  }

  /** A representation is untyped, so graphql-java has not parsed its timestamp. */
  private static OffsetDateTime dateTime(Object value, DataFetchingEnvironment environment) {
    GraphQLScalarType scalar = requireNonNull(environment.getGraphQLSchema().getTypeAs("DateTime"));
    try {
      return (OffsetDateTime)
          requireNonNull(
              scalar
                  .getCoercing()
                  .parseValue(value, environment.getGraphQlContext(), environment.getLocale()));
    } catch (CoercingParseValueException malformed) {
      throw AuditException.badInput(requireNonNull(malformed.getMessage()));
    }
  }

  private static DataFetcherResult<Object> failedEntity(
      Throwable failure, int index, DataFetchingEnvironment environment) {
    ResultPath path = environment.getExecutionStepInfo().getPath().segment(index);
    GraphQLError error =
        GraphQlErrors.describe(failure, GraphqlErrorBuilder.newError(environment).path(path));
    return DataFetcherResult.newResult().error(error).build();
  }
}
