package dev.auditgateway.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.text.SafeText;
import java.net.URLEncoder;
import java.net.http.HttpResponse;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

class PublicSchemaIT {
  private static final FakeTenant TENANT = FakeUpstream.tenant(Logs.steady(3));
  private static final List<String> ACCEPTED_TYPES =
      List.of("application/json", "application/graphql-response+json", "text/event-stream");

  @AutoClose
  private static final Gateway GATEWAY =
      Gateway.start(
          "REINFER_TOKEN=" + TENANT.token(),
          "audit.access.tokens=synthetic-token",
          "audit.access.public-schema=true");

  @AfterEach
  void nobodyHasReadTheLog() {
    assertThat(TENANT.calls()).isZero();
  }

  /** The answers by POST and by GET, in each type that a client may accept. */
  private static Stream<HttpResponse<String>> overHttp(String query) {
    String body = JsonMapper.shared().writeValueAsString(Map.of("query", query));
    return ACCEPTED_TYPES.stream()
        .flatMap(
            type ->
                Stream.of(
                    GATEWAY.post(body, "Accept", type),
                    GATEWAY.get(
                        "/graphql?query=" + URLEncoder.encode(query, UTF_8), "Accept", type)));
  }

  private static Result overWebSocket(String query) {
    try (Subscriber socket =
        GATEWAY.anonymously().subscribe(Subscriber.Transport.WEBSOCKET, query)) {
      return socket.awaitLast();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{ __typename }",
        "query Health { auditEvents: __typename }",
        "{ _service { sdl } __type(name: \"User\") { name } __schema { queryType { name } } }",
        "{ ...outer } fragment outer on Query { ... { __typename } }",
        "{ __typename auditEvents @skip(if: true) { totalCount } }",
        "query($all: Boolean = false) { __typename ... @include(if: $all) { auditCaller { name } } }"
      })
  void questionsAboutTheSchemaNeedNoToken(String query) {
    assertThat(overHttp(query))
        .allSatisfy(
            response -> {
              assertThat(response.statusCode()).isEqualTo(200);
              assertThat(response.body())
                  .contains("{\"data\":{\"", "Query")
                  .doesNotContain("\"errors\"");
            });
    assertThat(overWebSocket(query).data()).isNotEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{ __typename auditEvents { totalCount } }",
        "query IntrospectionQuery { _service: auditEventTypes { name } }",
        "{ __typename ...outer } fragment outer on Query { ... { auditIndex { events } } }",
        "query($hide: Boolean = false) { __typename auditCaller @skip(if: $hide) { name } }",
        "{ a: auditCaller @skip(if: true) { name } a: auditCaller { name } }",
        "{ _entities(representations: [{__typename: \"User\", id: \"u1\"}]) { __typename } }",
        "subscription { auditEventAdded { __typename } }"
      })
  void anythingElseIsRefusedAsBefore(String query) {
    assertThat(overHttp(query))
        .allSatisfy(
            response -> {
              assertThat(response.statusCode()).isEqualTo(401);
              assertThat(response.headers().firstValue("WWW-Authenticate")).hasValue("Bearer");
              assertThat(
                      Result.parse(response.body())
                          .assertError("UNAUTHENTICATED")
                          .json()
                          .has("data"))
                  .isFalse();
            });
    assertThat(overWebSocket(query).assertError("UNAUTHENTICATED").json().has("data")).isFalse();
  }

  @Test
  void theOperationThatIsNamedDecides() {
    String request =
        "{\"query\": \"query Health { __typename } query Who { auditCaller { name } }\", \"operationName\": \"%s\"}";

    assertThat(
            Stream.of("Health", "Who", "Neither")
                .map(name -> GATEWAY.post(request.formatted(name)).statusCode()))
        .containsExactly(200, 401, 401);
  }

  @Test
  void aPersistedQueryIsJudgedByItsText() {
    BiFunction<String, Boolean, HttpResponse<String>> send =
        (query, withText) -> {
          Map<String, Object> body = new HashMap<>(withText ? Map.of("query", query) : Map.of());
          body.put(
              "extensions",
              Map.of("persistedQuery", Map.of("version", 1, "sha256Hash", SafeText.sha256(query))));
          return GATEWAY.post(
              JsonMapper.shared().writeValueAsString(body), "Accept", "application/json");
        };

    Result.parse(send.apply("{ p: __typename }", false).body())
        .assertError("PERSISTED_QUERY_NOT_FOUND");
    for (boolean withText : List.of(true, false)) {
      assertThat(send.apply("{ p: __typename }", withText).statusCode()).isEqualTo(200);
      assertThat(send.apply("{ p: auditCaller { name } }", withText).statusCode()).isEqualTo(401);
    }
  }

  @Test
  void aWrongTokenAndAnExportAreStillRefused() {
    assertThat(
            GATEWAY
                .post("{\"query\": \"{ __typename }\"}", "Authorization", "Bearer wrong")
                .statusCode())
        .isEqualTo(401);
    assertThat(GATEWAY.anonymously().export("csv").status()).isEqualTo(401);
    assertThat(GATEWAY.as("synthetic-token").query("{ auditCaller { name } }").data()).isNotEmpty();
  }
}
