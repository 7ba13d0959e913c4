package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.graphql.execution.PageSize;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EntityCursor;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EntityPageRequest;
import dev.auditgateway.query.TextSearch;
import graphql.schema.DataFetchingEnvironment;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.data.method.annotation.Argument;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.stereotype.Controller;

/** Looks up one entity by its id or email, or lists entities. */
@Controller
class EntityController {
  private final GlobalIds ids;

  EntityController(GlobalIds ids) {
    this.ids = ids;
  }

  @QueryMapping
  CompletableFuture<@Nullable Entity> auditUser(
      @Argument String id, DataFetchingEnvironment environment) {
    return lookUp(EntityKind.USER, id, environment);
  }

  @QueryMapping
  CompletableFuture<@Nullable Entity> auditUserByEmail(
      @Argument String email, DataFetchingEnvironment environment) {
    return ResultContext.of(environment).lookUpUser(email);
  }

  @QueryMapping
  CompletableFuture<@Nullable Entity> auditDataset(
      @Argument String id, DataFetchingEnvironment environment) {
    return lookUp(EntityKind.DATASET, id, environment);
  }

  @QueryMapping
  CompletableFuture<@Nullable Entity> auditProject(
      @Argument String id, DataFetchingEnvironment environment) {
    return lookUp(EntityKind.PROJECT, id, environment);
  }

  @QueryMapping
  CompletableFuture<@Nullable Entity> auditSource(
      @Argument String id, DataFetchingEnvironment environment) {
    return lookUp(EntityKind.SOURCE, id, environment);
  }

  @QueryMapping
  CompletableFuture<EntityPage> auditEntities(
      @Argument @Nullable List<EntityKind> kinds,
      @Argument @Nullable String search,
      @Argument @Nullable Integer first,
      @Argument @Nullable String after,
      @Argument @Nullable Boolean indexedOnly,
      DataFetchingEnvironment environment) {
    ResultContext resultContext = ResultContext.of(environment);
    resultContext
        .operation()
        .reads()
        .addFilter(() -> Map.of("entitySearch", requireNonNullElse(search, "")));
    return resultContext.entityPage(
        new EntityPageRequest(
            kinds == null ? EnumSet.allOf(EntityKind.class) : Set.copyOf(kinds),
            TextSearch.parse(search),
            PageSize.check(requireNonNullElse(first, PageSize.DEFAULT_ENTITIES), "first"),
            EntityCursor.decodeIfGiven(after),
            Boolean.TRUE.equals(indexedOnly)));
  }

  private CompletableFuture<@Nullable Entity> lookUp(
      EntityKind kind, String id, DataFetchingEnvironment environment) {
    return ResultContext.of(environment).lookUp(ids.toReference(kind, id));
  }
}
