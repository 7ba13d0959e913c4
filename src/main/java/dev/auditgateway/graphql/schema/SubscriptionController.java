package dev.auditgateway.graphql.schema;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.auditlog.StreamLifetime;
import dev.auditgateway.context.ReadContext;
import dev.auditgateway.graphql.execution.Operation;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.LiveEvent;
import graphql.execution.DataFetcherResult;
import graphql.schema.DataFetchingEnvironment;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.data.method.annotation.Argument;
import org.springframework.graphql.data.method.annotation.SubscriptionMapping;
import org.springframework.stereotype.Controller;
import reactor.core.publisher.Flux;

/** Serves subscriptions to new events. */
@Controller
class SubscriptionController {

  private final AuditLog auditLog;
  private final SubscriptionLimiter limiter;
  private final StreamLifetime lifetime;

  SubscriptionController(AuditLog auditLog, SubscriptionLimiter limiter, StreamLifetime lifetime) {
    this.auditLog = auditLog;
    this.limiter = limiter;
    this.lifetime = lifetime;
  }

  @SubscriptionMapping
  Flux<DataFetcherResult<EventEdge>> auditEventAdded(
      @Argument @Nullable String after, DataFetchingEnvironment environment) {
    FilterInput filter = FilterInput.of(environment.getArgument("filter"));
    Operation operation = ResultContext.of(environment).operation();
    // Defer, so that bad input ends the subscription with an error, as any other failure does.
    return Flux.defer(() -> follow(operation, filter, after))
        .map(event -> inOwnContext(operation, event));
  }

  private Flux<LiveEvent> follow(Operation operation, FilterInput filter, @Nullable String after) {
    ReadContext context = operation.authorizedContext();
    EventFilter wanted = operation.toFilter(filter);
    Flux<LiveEvent> events =
        auditLog.subscribe(
            context,
            wanted,
            filter.timestamp().minimum() != null,
            Cursor.decodeIfGiven(after, "after"));
    return limiter
        .admit(
            context.caller(),
            lifetime.bound(context.caller(), operation.checkEventTypes().thenMany(events)))
        .publishOn(operation.scheduler(), 1);
  }

  /**
   * Gives each event new DataLoaders and limits, because long-lived loaders would grow and go
   * stale.
   */
  private static DataFetcherResult<EventEdge> inOwnContext(Operation operation, LiveEvent event) {
    operation.reads().addEvents(1);
    ResultContext resultContext = new ResultContext(operation, event.entities());
    return DataFetcherResult.<EventEdge>newResult()
        .data(event.edge())
        .localContext(resultContext)
        .build();
  }
}
