package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.EventType;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.Statistics;
import graphql.schema.DataFetchingEnvironment;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.data.method.annotation.Argument;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.graphql.data.method.annotation.SchemaMapping;
import org.springframework.stereotype.Controller;
import reactor.core.publisher.Mono;

/** Answers the queries for pages of events, single events and event types. */
@Controller
class EventController {
  private final GlobalIds ids;

  EventController(GlobalIds ids) {
    this.ids = ids;
  }

  @QueryMapping
  Mono<EventConnection> auditEvents(DataFetchingEnvironment environment) {
    return EventConnection.read(UnaryOperator.identity(), environment);
  }

  @QueryMapping
  CompletableFuture<@Nullable AuditEvent> auditEvent(
      @Argument String id,
      @Argument @Nullable OffsetDateTime timestamp,
      DataFetchingEnvironment environment) {
    return ResultContext.of(environment).event(ids.toEventId(id), timestamp);
  }

  @QueryMapping
  List<EventType> auditEventTypes() {
    return EventCatalogue.documented();
  }

  @SchemaMapping(typeName = "AuditEventConnection")
  CompletableFuture<Integer> totalCount(
      EventConnection connection, DataFetchingEnvironment environment) {
    CountRequest request = CountRequest.total(connection.request().filter());
    return ResultContext.of(environment).statistics(request).thenApply(Statistics::count);
  }

  @SchemaMapping(typeName = "AuditEventConnection")
  Mono<String> liveCursor(EventConnection connection, DataFetchingEnvironment environment) {
    return ResultContext.of(environment)
        .liveCursor(connection.request(), requireNonNull(connection.page()))
        .map(Cursor::encode);
  }
}
