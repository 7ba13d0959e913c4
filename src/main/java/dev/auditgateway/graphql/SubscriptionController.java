package dev.auditgateway.graphql;

import dev.auditgateway.model.Caller;
import dev.auditgateway.trail.Arrival;
import dev.auditgateway.trail.Cursor;
import dev.auditgateway.trail.Edge;
import dev.auditgateway.trail.LiveTail;
import graphql.execution.DataFetcherResult;
import graphql.schema.DataFetchingEnvironment;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.data.method.annotation.Argument;
import org.springframework.graphql.data.method.annotation.SubscriptionMapping;
import org.springframework.stereotype.Controller;
import reactor.core.publisher.Flux;

/** The live tail. */
@Controller
class SubscriptionController {

  private final LiveTail tail;
  private final Subscribers subscribers;

  SubscriptionController(LiveTail tail, Subscribers subscribers) {
    this.tail = tail;
    this.subscribers = subscribers;
  }

  @SubscriptionMapping
  Flux<DataFetcherResult<Edge>> auditEventAdded(
      @Argument @Nullable FilterInput filter,
      @Argument @Nullable String after,
      DataFetchingEnvironment environment) {
    Operation operation = Scope.of(environment).operation();
    // Deferred, so that bad input ends the subscription with an error, like any other failure.
    return Flux.defer(() -> follow(operation, filter, after))
        .map(arrival -> inOwnScope(operation, arrival));
  }

  private Flux<Arrival> follow(
      Operation operation, @Nullable FilterInput filter, @Nullable String after) {
    Caller caller = operation.authorizedCaller();
    Flux<Arrival> arrivals =
        tail.follow(
            caller,
            FilterInput.toFilter(filter),
            filter != null && filter.hasMinimum(),
            after == null ? null : Cursor.decode(after, "after"),
            operation.calls());
    return subscribers.admit(caller, arrivals).publishOn(operation.lane(), 1);
  }

  /** New DataLoaders and limits for each event: ones that lasted would only grow and go stale. */
  private static DataFetcherResult<Edge> inOwnScope(Operation operation, Arrival arrival) {
    Scope scope = new Scope(operation, arrival.entities());
    return DataFetcherResult.<Edge>newResult().data(arrival.edge()).localContext(scope).build();
  }
}
