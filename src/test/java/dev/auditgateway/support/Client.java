package dev.auditgateway.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import org.springframework.graphql.test.tester.HttpGraphQlTester;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.test.web.reactive.server.WebTestClient;
import tools.jackson.databind.json.JsonMapper;

/** One caller of a {@link Gateway}, over HTTP or a WebSocket. */
public final class Client extends QueryClient {

  private static final Executor THREADS = Executors.newCachedThreadPool();
  private final Gateway gateway;
  private final String token;
  private final String authorization;

  Client(Gateway gateway, String token) {
    this.gateway = gateway;
    this.token = token;
    this.authorization = token == null ? "" : "Bearer " + token;
  }

  /** Spring's own test client, for a test that uses its assertions. */
  public HttpGraphQlTester tester() {
    WebTestClient.Builder http =
        WebTestClient.bindToServer(new JdkClientHttpConnector(Gateway.HTTP))
            .baseUrl(gateway.uri("/graphql").toString())
            .responseTimeout(Duration.ofSeconds(60));
    if (token != null) {
      http.defaultHeader("Authorization", authorization);
    }
    return HttpGraphQlTester.builder(http).build();
  }

  /**
   * This uses the JDK's client, because the property tests would spend most of their time in
   * Spring's.
   */
  @Override
  public Result query(String document, Object... variables) {
    String request = JsonMapper.shared().writeValueAsString(request(document, variables));
    HttpResponse<String> response =
        token == null
            ? gateway.post(request, "Accept", "application/json")
            : gateway.post(request, "Accept", "application/json", "Authorization", authorization);
    assertThat(response.statusCode()).as(response::body).isEqualTo(200);
    return gateway.names().result(Result.parse(response.body()));
  }

  @Override
  public CompletableFuture<Result> queryLater(String document) {
    return CompletableFuture.supplyAsync(() -> query(document), THREADS);
  }

  /** Parameters are names and values in turn. */
  public Download export(String extension, String... parameters) {
    return Download.start(gateway, token, "audit-events." + extension, parameters);
  }

  public Download exportGroups(String extension, String... parameters) {
    return Download.start(gateway, token, "audit-groups." + extension, parameters);
  }

  public Download exportUsers(String extension, String... parameters) {
    return Download.start(gateway, token, "audit-users." + extension, parameters);
  }

  public Subscriber subscribe(
      Subscriber.Transport transport, String document, Object... variables) {
    return Subscriber.open(transport, gateway, authorization, request(document, variables));
  }

  private Map<String, Object> request(String document, Object... variables) {
    HostedNames names = gateway.names();
    return Map.of(
        "query", names.document(document), "variables", names.variables(variables(variables)));
  }
}
