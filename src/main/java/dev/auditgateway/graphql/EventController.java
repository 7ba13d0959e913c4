package dev.auditgateway.graphql;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.trail.Tally;
import graphql.schema.DataFetchingEnvironment;
import java.time.OffsetDateTime;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.data.method.annotation.Argument;
import org.springframework.graphql.data.method.annotation.Arguments;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.graphql.data.method.annotation.SchemaMapping;
import org.springframework.stereotype.Controller;
import reactor.core.publisher.Mono;

/** Pages of events, and single events. */
@Controller
class EventController {

  @QueryMapping
  Mono<Connection> auditEvents(
      @Arguments ConnectionArguments arguments, DataFetchingEnvironment environment) {
    return Connection.read(arguments, UnaryOperator.identity(), environment);
  }

  @QueryMapping
  Mono<AuditEvent> auditEvent(
      @Argument String id,
      @Argument @Nullable OffsetDateTime timestamp,
      DataFetchingEnvironment environment) {
    return Scope.of(environment).event(id, timestamp);
  }

  @SchemaMapping(typeName = "AuditEventConnection")
  CompletableFuture<Integer> totalCount(
      Connection connection, DataFetchingEnvironment environment) {
    Tally.Request request = new Tally.Request(connection.filter(), Set.of(), Set.of());
    return Scope.of(environment).tally(request).thenApply(Tally::count);
  }
}
