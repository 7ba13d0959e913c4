package dev.auditgateway.support;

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

  public HttpGraphQlTester tester() {
    return tester;
  }

  @Override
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

  @Override
  public CompletableFuture<Result> queryLater(String document) {
    return CompletableFuture.supplyAsync(() -> query(document), THREADS);
  }

  /** Parameters are names and values in turn. */
  public Download export(String extension, String... parameters) {
    return Download.start(gateway, token, extension, parameters);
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
