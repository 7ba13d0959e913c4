package dev.auditgateway.graphql.schema;

import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.text.SafeText;
import graphql.execution.DataFetcherResult;
import graphql.relay.Relay.ResolvedGlobalId;
import graphql.schema.DataFetchingEnvironment;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.springframework.graphql.data.method.annotation.Argument;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.stereotype.Controller;

/** Fetches events and entities by their global ids. {@link SubgraphFactory} adds these fields. */
@Controller
class NodeController {
  private final SchemaNames names;
  private final GlobalIds ids;

  NodeController(SchemaNames names, GlobalIds ids) {
    this.names = names;
    this.ids = ids;
  }

  @QueryMapping
  CompletableFuture<?> node(@Argument String id, DataFetchingEnvironment environment) {
    ResolvedGlobalId parts =
        ids.parse(id)
            .orElseThrow(
                () ->
                    AuditException.badInput(
                        SafeText.quote(id)
                            + " is not a global id. Pass an object's `id`, since a `platformId` does not say which type it has."));
    ResultContext resultContext = ResultContext.of(environment);
    if (parts.getType().equals(names.eventType())) {
      return resultContext.event(parts.getId(), null);
    }
    EntityKind kind =
        names
            .kindNamed(parts.getType())
            .orElseThrow(
                () ->
                    AuditException.badInput(
                        "%s is the global id of the type %s, which this gateway does not have."
                            .formatted(SafeText.quote(id), SafeText.quote(parts.getType()))));
    return resultContext.node(new Entity.Reference(kind, parts.getId()));
  }

  @QueryMapping
  CompletableFuture<List<DataFetcherResult<Object>>> nodes(
      @Argument("ids") List<String> globalIds, DataFetchingEnvironment environment) {
    return BatchItems.load(globalIds, id -> node(id, environment), environment);
  }
}
