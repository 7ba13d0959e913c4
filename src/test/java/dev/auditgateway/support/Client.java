package dev.auditgateway.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.graphql.test.tester.HttpGraphQlTester;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.test.web.reactive.server.WebTestClient;
import tools.jackson.databind.json.JsonMapper;

/** One caller of a {@link Gateway}. */
public final class Client {

  private static final Executor THREADS = Executors.newCachedThreadPool();
  private static final String PAGE =
      """
      query($filter: AuditEventFilter, $order: AuditEventOrder, $first: Int, $after: String, $last: Int, $before: String, $settledOnly: Boolean) {
        auditEvents(filter: $filter, order: $order, first: $first, after: $after, last: $last, before: $before, settledOnly: $settledOnly) {
          edges { cursor node { id } }
          pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
        }
      }
      """;

  private final Gateway gateway;
  private final String token;
  private final String authorization;
  private final HttpGraphQlTester tester;

  Client(Gateway gateway, String token) {
    this.gateway = gateway;
    this.token = token;
    this.authorization = token == null ? "" : "Bearer " + token;
    WebTestClient.Builder http =
        WebTestClient.bindToServer(new JdkClientHttpConnector(Gateway.HTTP))
            .baseUrl(gateway.uri("/graphql").toString())
            .responseTimeout(Duration.ofSeconds(60))
            .codecs(codecs -> codecs.defaultCodecs().maxInMemorySize(-1));
    if (token != null) {
      http.defaultHeader("Authorization", authorization);
    }
    this.tester = HttpGraphQlTester.builder(http).responseTimeout(Duration.ofSeconds(60)).build();
  }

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

  public HttpGraphQlTester tester() {
    return tester;
  }

  public Result query(String document, Object... variables) {
    Map<String, Object> response =
        tester
            .document(document)
            .variables(variables(variables))
            .execute()
            .returnResponse()
            .toMap();
    return new Result(JsonMapper.shared().valueToTree(response));
  }

  public CompletableFuture<Result> queryLater(String document) {
    return CompletableFuture.supplyAsync(() -> query(document), THREADS);
  }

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

  /** Parameters are names and values in turn. */
  public Download export(String extension, String... parameters) {
    return Download.start(gateway, token, extension, parameters);
  }

  public int count() {
    return query("{ auditEventStats { count } }").data().at("/auditEventStats/count").asInt();
  }

  public Subscriber subscribe(
      Subscriber.Transport transport, String document, Object... variables) {
    return Subscriber.open(
        transport,
        gateway,
        authorization,
        Map.of("query", document, "variables", variables(variables)));
  }
}
