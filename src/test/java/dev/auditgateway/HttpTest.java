package dev.auditgateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.FakeUpstream;
import dev.auditgateway.support.Feed;
import dev.auditgateway.support.Feed.Transport;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Logs;
import dev.auditgateway.support.Result;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class HttpTest {

  private static final String TYPENAME = "{\"query\": \"{ __typename }\"}";
  private static final String ALLOW_ORIGIN = "Access-Control-Allow-Origin";

  private final Gateway gateway = Gateway.shared();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "{",
        "null",
        "[]",
        "{}",
        "{\"query\": 1}",
        "{\"query\": \"\"}",
        "{\"query\": null, \"extensions\": null}",
        "{\"query\": \"{ a }\", \"variables\": []}",
        "{\"query\": \"{ a }\", \"operationName\": true}"
      })
  void aMalformedRequestIsToldWhatIsExpected(String body) {
    HttpResponse<String> response = gateway.post(body);

    assertThat(response.statusCode()).isEqualTo(400);
    Result.parse(response.body()).assertError("BAD_USER_INPUT", "`query`");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{",
        "{ nonsense }",
        "mutation { a }",
        "query A { __typename } query B { __typename }",
        "subscription { auditEventAdded { cursor } }",
        "query($a: Int!) { auditEvents(first: $a) { totalCount } }"
      })
  void aBadDocumentIsTheCallersFault(String document) {
    gateway.anonymously().query(document).assertError("BAD_USER_INPUT");
  }

  @Test
  void automaticPersistedQueriesWork() throws NoSuchAlgorithmException {
    String query = "{ persisted: __typename }";
    String hash =
        HexFormat.of()
            .formatHex(MessageDigest.getInstance("SHA-256").digest(query.getBytes(UTF_8)));
    String extensions = "{\"persistedQuery\": {\"version\": 1, \"sha256Hash\": \"" + hash + "\"}}";
    Function<String, Result> register =
        text ->
            Result.parse(
                gateway
                    .post("{\"query\": \"" + text + "\", \"extensions\": " + extensions + "}")
                    .body());
    Supplier<Result> byHash =
        () ->
            Result.parse(
                gateway.get("/graphql?extensions=" + URLEncoder.encode(extensions, UTF_8)).body());

    byHash.get().assertError("PERSISTED_QUERY_NOT_FOUND", "PersistedQueryNotFound");
    register.apply(query).assertData("{'persisted': 'Query'}");
    register.apply("{ forged: __typename }").assertError("BAD_USER_INPUT", "hash");
    byHash.get().assertData("{'persisted': 'Query'}");
  }

  @ParameterizedTest
  @ValueSource(strings = {"application/json", "application/graphql-response+json"})
  void compressesWhenAskedAndForbidsStoring(String type) {
    String body = "{\"query\": \"{ _service { sdl } }\"}";
    HttpResponse<String> plain = gateway.post(body, "Accept", type);

    assertThat(
            gateway
                .post(body, "Accept", type, "Accept-Encoding", "gzip")
                .headers()
                .allValues("Content-Encoding"))
        .containsExactly("gzip");
    assertThat(plain.headers().allValues("Content-Encoding")).isEmpty();
    assertThat(plain.headers().firstValue("Cache-Control").orElseThrow()).contains("no-store");
  }

  @ParameterizedTest
  @EnumSource(Transport.class)
  void aQueryWorksOverTheStreamingTransportsToo(Transport transport) {
    try (Feed feed =
        gateway
            .as(FakeUpstream.tenant(Logs.steady(3)))
            .subscribe(transport, "{ auditEvents { totalCount } }")) {
      feed.awaitLast().assertData("{'auditEvents': {'totalCount': 3}}");
    }
  }

  @Test
  void crossOriginAccessIsOffByDefault() {
    assertThat(preflight(gateway, "https://app.example").headers().allValues(ALLOW_ORIGIN))
        .isEmpty();
    assertThat(
            gateway
                .post(TYPENAME, "Origin", "https://app.example")
                .headers()
                .allValues(ALLOW_ORIGIN))
        .isEmpty();
    assertThat(gateway.handshake("Origin: https://app.example")).isEqualTo(403);
    assertThat(gateway.handshake("Origin: " + gateway.uri(""))).isEqualTo(101);
  }

  @Test
  void springsCorsSettingsOpenEveryTransport() {
    String origin = "https://app.example";
    try (Gateway open =
        Gateway.start(
            "spring.graphql.cors.allowed-origins=" + origin,
            "REINFER_TOKEN=service",
            "audit.access.tokens=caller")) {
      assertThat(
              List.of(
                  preflight(open, origin),
                  open.post(TYPENAME, "Origin", origin),
                  open.post(TYPENAME, "Origin", origin, "Authorization", "Bearer caller"),
                  open.post(
                      TYPENAME,
                      "Origin",
                      origin,
                      "Authorization",
                      "Bearer caller",
                      "Accept",
                      "text/event-stream")))
          .allSatisfy(
              response ->
                  assertThat(response.headers().allValues(ALLOW_ORIGIN)).containsExactly(origin))
          .map(HttpResponse::statusCode)
          .containsExactly(200, 401, 200, 200);
      assertThat(open.handshake("Origin: " + origin)).isEqualTo(101);
      assertThat(open.handshake("Origin: https://other.example")).isEqualTo(403);
      assertThat(preflight(open, "https://other.example").statusCode()).isEqualTo(403);
    }
  }

  private static HttpResponse<String> preflight(Gateway gateway, String origin) {
    return gateway.send(
        HttpRequest.newBuilder(gateway.uri("/graphql"))
            .method("OPTIONS", HttpRequest.BodyPublishers.noBody()),
        "Origin",
        origin,
        "Access-Control-Request-Method",
        "POST",
        "Access-Control-Request-Headers",
        "authorization,content-type");
  }
}
