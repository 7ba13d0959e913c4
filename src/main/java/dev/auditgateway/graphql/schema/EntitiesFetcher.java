package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNull;

import com.apollographql.federation.graphqljava._Entity;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.text.SafeText;
import graphql.execution.DataFetcherResult;
import graphql.schema.CoercingParseValueException;
import graphql.schema.DataFetcher;
import graphql.schema.DataFetchingEnvironment;
import graphql.schema.GraphQLScalarType;
import java.math.BigInteger;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Resolves federation's {@code _entities} field. Spring's {@code @EntityMapping} is not used,
 * because it cannot follow the namespace, and reports an event that does not exist as an error.
 */
record EntitiesFetcher(SchemaNames names, GlobalIds ids)
    implements DataFetcher<CompletableFuture<List<DataFetcherResult<Object>>>> {

  @Override
  public CompletableFuture<List<DataFetcherResult<Object>>> get(
      DataFetchingEnvironment environment) {
    List<Object> representations = requireNonNull(environment.getArgument(_Entity.argumentName));
    return BatchItems.load(representations, key -> resolve(key, environment), environment);
  }

  private CompletableFuture<?> resolve(Object representation, DataFetchingEnvironment environment) {
    if (!(representation instanceof Map<?, ?> key)
        || !(key.get("__typename") instanceof String type)) {
      throw AuditException.badInput("A representation must be an object with a `__typename`.");
    }
    ResultContext resultContext = ResultContext.of(environment);
    if (type.equals(names.eventType())) {
      return resultContext.event(
          ids.toEventId(idIn(key)), dateTime(key.get("timestamp"), environment));
    }
    EntityKind kind =
        names
            .kindNamed(type)
            .orElseThrow(
                () ->
                    AuditException.badInput(
                        SafeText.quote(type) + " is not an entity of this subgraph."));
    if (kind == EntityKind.USER && key.get("id") == null && key.containsKey("email")) {
      return resultContext.resolveUser(emailIn(key));
    }
    Entity.Reference entity = ids.toReference(kind, idIn(key));
    resultContext.recordLookUp(entity);
    return CompletableFuture.completedFuture(entity);
  }

  private static String idIn(Map<?, ?> key) {
    Object id = key.get("id");
    if (!(id instanceof String
        || id instanceof Integer
        || id instanceof Long
        || id instanceof BigInteger)) {
      throw AuditException.badInput("A representation must have an `id`.");
    }
    return id.toString();
  }

  /** A router passes on the null of a host's user who has no email. That matches nobody. */
  private static String emailIn(Map<?, ?> key) {
    Object email = key.get("email");
    if (email != null && !(email instanceof String)) {
      throw AuditException.badInput("A representation's `email` must be a string.");
    }
    return email == null ? "" : email.toString();
  }

  /** A representation is untyped, so graphql-java has not parsed its timestamp. */
  private static @Nullable OffsetDateTime dateTime(
      @Nullable Object value, DataFetchingEnvironment environment) {
    if (value == null) {
      return null;
    }
    GraphQLScalarType scalar = requireNonNull(environment.getGraphQLSchema().getTypeAs("DateTime"));
    try {
      return (OffsetDateTime)
          scalar
              .getCoercing()
              .parseValue(value, environment.getGraphQlContext(), environment.getLocale());
    } catch (CoercingParseValueException malformed) {
      throw AuditException.badInput(requireNonNull(malformed.getMessage()));
    }
  }
}
