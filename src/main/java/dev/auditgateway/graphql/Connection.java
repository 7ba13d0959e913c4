package dev.auditgateway.graphql;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.trail.Cursor;
import dev.auditgateway.trail.Edge;
import dev.auditgateway.trail.EventFilter;
import dev.auditgateway.trail.Page;
import dev.auditgateway.trail.PageRequest;
import graphql.language.Field;
import graphql.schema.DataFetchingEnvironment;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A Relay connection. Spring's own adapter would turn an empty search page into the end of the log.
 *
 * @param filter what {@code totalCount} counts
 */
record Connection(EventFilter filter, List<Edge> edges, PageInfo pageInfo) {

  record PageInfo(
      boolean hasNextPage, boolean hasPreviousPage, @Nullable Cursor start, @Nullable Cursor end) {}

  /**
   * Resolves an {@code auditEvents} field.
   *
   * @param narrowing adds the parent object's condition, if any, to the caller's filter
   */
  static Mono<Connection> read(
      ConnectionArguments arguments,
      UnaryOperator<EventFilter> narrowing,
      DataFetchingEnvironment environment) {
    PageRequest request =
        arguments.toRequest(narrowing.apply(FilterInput.toFilter(arguments.filter())));
    Scope scope = Scope.of(environment);
    scope.size().addConnection();
    if (environment.getMergedField().getFields().stream()
        .allMatch(Connection::selectsOnlyTheCount)) {
      return Mono.just(
          new Connection(request.filter(), List.of(), new PageInfo(false, false, null, null)));
    }
    return scope.page(request).map(page -> of(request, page, arguments.isReversed()));
  }

  private static Connection of(PageRequest request, Page page, boolean reversed) {
    List<Edge> edges = new ArrayList<>(page.edges());
    if (reversed) {
      Collections.reverse(edges);
    }
    Cursor start = edges.isEmpty() ? page.place() : edges.get(0).place();
    Cursor end = edges.isEmpty() ? page.place() : edges.get(edges.size() - 1).place();
    // Looking behind the cursor would cost calls, and "no more" must never be a guess.
    boolean hasBehind = request.from() != null;
    return new Connection(
        request.filter(),
        edges,
        reversed
            ? new PageInfo(hasBehind, page.hasMore(), start, end)
            : new PageInfo(page.hasMore(), hasBehind, start, end));
  }

  /** Errs towards reading the page: a fragment is taken to need it. */
  static boolean selectsOnlyTheCount(Field connection) {
    return connection.getSelectionSet().getSelections().stream()
        .allMatch(
            selection ->
                selection instanceof Field field
                    && (field.getName().equals("totalCount")
                        || field.getName().equals("__typename")));
  }

  List<AuditEvent> nodes() {
    return edges.stream().map(Edge::node).toList();
  }
}
