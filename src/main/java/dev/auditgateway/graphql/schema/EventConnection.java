package dev.auditgateway.graphql.schema;

import dev.auditgateway.graphql.execution.PageSize;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPage;
import dev.auditgateway.query.EventPageRequest;
import graphql.schema.DataFetchingEnvironment;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A Relay connection of events. Spring's connection adapter is not used, because it would report an
 * empty filtered page as the end of the log.
 *
 * @param page null if only {@code totalCount} is selected
 */
record EventConnection(
    EventPageRequest request, @Nullable EventPage page, List<EventEdge> edges, PageInfo pageInfo) {

  /**
   * Resolves an {@code auditEvents} field.
   *
   * @param narrowing adds the parent object's condition, if any, to the caller's filter
   */
  static Mono<EventConnection> read(
      UnaryOperator<EventFilter> narrowing, DataFetchingEnvironment environment) {
    ConnectionArguments arguments = ConnectionArguments.of(environment);
    ResultContext resultContext = ResultContext.of(environment);
    EventFilter filter = resultContext.operation().toFilter(arguments.filter());
    EventPageRequest request = arguments.toRequest(narrowing.apply(filter));
    resultContext.size().addConnection();
    if (environment.getMergedField().getFields().stream().allMatch(PageSize::selectsOnlyTheCount)) {
      return Mono.just(
          new EventConnection(request, null, List.of(), new PageInfo(false, false, null, null)));
    }
    return resultContext.page(request).map(page -> of(request, page, arguments.isReversed()));
  }

  private static EventConnection of(EventPageRequest request, EventPage page, boolean reversed) {
    List<EventEdge> edges = new ArrayList<>(page.edges());
    if (reversed) {
      Collections.reverse(edges);
    }
    String start = (edges.isEmpty() ? page.resumeAt() : edges.get(0).cursor()).encode();
    String end =
        (edges.isEmpty() ? page.resumeAt() : edges.get(edges.size() - 1).cursor()).encode();
    // Looking behind the cursor would cost calls, and "no more" must never be a guess.
    boolean hasBehind = request.from() != null;
    return new EventConnection(
        request,
        page,
        edges,
        reversed
            ? new PageInfo(hasBehind, page.hasMore(), start, end)
            : new PageInfo(page.hasMore(), hasBehind, start, end));
  }

  List<AuditEvent> nodes() {
    return edges.stream().map(EventEdge::node).toList();
  }
}
