package dev.auditgateway.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One caller who sends queries, to a {@link Gateway} or to an {@link Engine}. */
public abstract class QueryClient {

  private static final String PAGE =
      """
      query($filter: AuditEventFilter, $order: AuditEventOrder, $first: Int, $after: String, $last: Int, $before: String, $settledOnly: Boolean) {
        auditEvents(filter: $filter, order: $order, first: $first, after: $after, last: $last, before: $before, settledOnly: $settledOnly) {
          edges { cursor node { id } }
          pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
        }
      }
      """;

  /** Names and values in turn. A value may be null. */
  public static Map<String, Object> variables(Object... namesAndValues) {
    Map<String, Object> variables = new HashMap<>();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      variables.put((String) namesAndValues[i], namesAndValues[i + 1]);
    }
    return variables;
  }

  /** A field, so many times over under different names. */
  public static String aliased(int times, String field) {
    return IntStream.range(0, times)
        .mapToObj(i -> "a" + i + ": " + field)
        .collect(Collectors.joining(" "));
  }

  /** A filter with only a time range. */
  public static Map<String, Object> between(long minimum, long maximum) {
    return Map.of(
        "timestamp",
        Map.of(
            "minimum",
            Instant.ofEpochSecond(minimum).toString(),
            "maximum",
            Instant.ofEpochSecond(maximum).toString()));
  }

  /** Variables are names and values in turn. */
  public abstract Result query(String document, Object... variables);

  public abstract CompletableFuture<Result> queryLater(String document);

  /** Asks for {@code auditEvents} with these arguments. */
  public Result tryPage(Object... arguments) {
    return query(PAGE, arguments);
  }

  public ConnectionPage page(Object... arguments) {
    return ConnectionPage.of(tryPage(arguments).data().path("auditEvents"));
  }

  /** Follows {@code endCursor} to the end. */
  public List<ConnectionPage> pages(Object... arguments) {
    List<ConnectionPage> pages = new ArrayList<>(List.of(page(arguments)));
    for (ConnectionPage last = pages.get(0); last.hasNext(); pages.add(last)) {
      assertThat(pages).as("a walk that ends").hasSizeLessThan(5000);
      last =
          page(Stream.concat(Arrays.stream(arguments), Stream.of("after", last.end())).toArray());
    }
    return pages;
  }

  public List<String> allIds(Object... arguments) {
    return pages(arguments).stream().flatMap(page -> page.ids().stream()).toList();
  }

  /** Makes the two calls that it takes for the gateway to go by this caller's platform's clock. */
  public void readClock() {
    page("filter", between(1, 2));
    page("filter", between(2, 3));
  }

  public int count() {
    return query("{ auditEventStats { count } }").data().at("/auditEventStats/count").asInt();
  }
}
