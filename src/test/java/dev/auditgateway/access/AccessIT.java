package dev.auditgateway.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Download;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Issuer;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import graphql.introspection.IntrospectionQuery;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Proxy;
import java.net.URLEncoder;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import okhttp3.Request;
import okhttp3.Response;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AccessIT {

  private static final String COUNT = "{ auditEvents { totalCount } }";
  private static final String THREE = "{'auditEvents': {'totalCount': 3}}";
  private static final FakeTenant TENANT = FakeUpstream.tenant(Logs.steady(3));

  @AutoClose private static final Issuer ISSUER = new Issuer();

  @AutoClose
  private static final Gateway GUARDED =
      Gateway.start(
          "REINFER_TOKEN= \"" + TENANT.token() + "\"\n",
          "audit.access.tokens='first!token, second'",
          "audit.live.poll-interval=30ms",
          "spring.security.oauth2.resourceserver.jwt.jwk-set-uri=" + ISSUER.keysUrl(),
          "spring.security.oauth2.resourceserver.jwt.audiences=gateway");

  @Test
  void withNoServiceCredentialTheCallersTokenDecides() {
    Gateway.shared().as("  " + TENANT.token()).query(COUNT).assertData(THREE);
    Gateway.shared()
        .anonymously()
        .query(COUNT)
        .assertError("UNAUTHENTICATED", "Authorization: Bearer");
    Gateway.shared()
        .anonymously()
        .tryPage("filter", Map.of("actorIds", List.of()))
        .assertError("UNAUTHENTICATED");
    assertThat(
            Gateway.shared()
                .anonymously()
                .query(IntrospectionQuery.INTROSPECTION_QUERY)
                .data()
                .at("/__schema/types"))
        .isNotEmpty();
  }

  /** The upstream knows none of these tokens, so an answer shows that they did not go there. */
  @Test
  void anAccessTokenOrAJwtGetsInOnEveryTransport() {
    for (String token :
        List.of("first!token", "second", ISSUER.jwt("gateway", "profile audit:read", 600))) {
      GUARDED.as(token).query(COUNT).assertData(THREE);
      Result.parse(get(token).body()).assertData(THREE);
      for (Transport transport : Transport.values()) {
        try (Subscriber subscriber = GUARDED.as(token).subscribe(transport, COUNT)) {
          subscriber.awaitLast().assertData(THREE);
        }
      }
    }
  }

  @Test
  void anyOtherTokenIs401() {
    try (Issuer stranger = new Issuer()) {
      stranger.rotateKey("test"); // The id of a key that is trusted.
      for (String token :
          List.of(
              "",
              "third",
              TENANT.token(),
              ISSUER.jwt("other", "audit:read", 600),
              ISSUER.jwt("gateway", "audit:read", -5),
              stranger.jwt("gateway", "audit:read", 600))) {
        assertRefused(token, 401, "UNAUTHENTICATED");
      }
    }
  }

  @Test
  void aJwtWithoutTheScopeIs403() {
    assertRefused(ISSUER.jwt("gateway", "audit:write", 600), 403, "FORBIDDEN");
  }

  private static void assertRefused(String token, int status, String code) {
    int calls = TENANT.calls();
    for (HttpResponse<String> response :
        List.of(
            get(token),
            GUARDED.post("{\"query\": \"" + COUNT + "\"}", "Authorization", "Bearer " + token))) {
      assertThat(response.statusCode()).isEqualTo(status);
      Result.parse(response.body()).assertError(code);
    }
    try (Subscriber events = GUARDED.as(token).subscribe(Transport.SSE, COUNT);
        Subscriber socket = GUARDED.as(token).subscribe(Transport.WEBSOCKET, COUNT)) {
      assertThat(List.of(events.awaitEnding(), socket.awaitEnding()))
          .containsExactly("" + status, "4" + status);
    }
    assertThat(TENANT.calls()).isEqualTo(calls);
  }

  private static HttpResponse<String> get(String token) {
    return GUARDED.get(
        "/graphql?query=" + URLEncoder.encode(COUNT, UTF_8), "Authorization", "Bearer " + token);
  }

  @Test
  void anUpgradeHeaderIsNoWayRound() {
    assertThat(
            GUARDED.status(
                "GET /graphql?query=%7B__typename%7D", "Host: localhost", "Upgrade: websocket"))
        .isEqualTo(400);
  }

  @Test
  void probesAndPagesNeedNoToken() {
    assertThat(
            Stream.of("/actuator/health/readiness", "/graphiql", "/viewer")
                .map(path -> GUARDED.get(path).statusCode()))
        .containsOnly(200);
  }

  @Test
  void aSubscriptionEndsWhenItsJwtExpires() {
    Client client = GUARDED.as(ISSUER.jwt("gateway", "audit:read", 3));
    try (Subscriber sse = client.subscribe(Transport.SSE, Subscriber.FOLLOW);
        Subscriber webSocket = client.subscribe(Transport.WEBSOCKET, Subscriber.FOLLOW)) {
      sse.awaitLast().assertError("UNAUTHENTICATED", "expired");
      webSocket.awaitLast().assertError("UNAUTHENTICATED", "expired");
      Gateway control = Gateway.shared("audit.live.poll-interval=20ms");
      assertThat(TENANT.callsFor(() -> control.awaitPollsOfAnotherLog(15))).isLessThanOrEqualTo(1);
    }
  }

  @Test
  void aServiceCredentialWithNoCheckServesOnlyThisMachinesOwnPages() {
    try (Gateway local =
        Gateway.start(
            "REINFER_TOKEN=" + TENANT.token(), "server.forward-headers-strategy=native")) {
      String request = "GET /graphql?query=%7B__typename%7D";
      String host = "localhost:" + local.port();

      local.anonymously().query(COUNT).assertData(THREE);
      local.as("ignored").query(COUNT).assertData(THREE);
      assertThat(local.status(request, "Host: " + host, "Origin: http://" + host)).isEqualTo(200);
      assertThat(local.status(request, "Host: rebound.example", "X-Forwarded-Host: localhost"))
          .isEqualTo(403);
      assertThat(local.status(request, "Host: localhost.example:80")).isEqualTo(403);
      assertThat(local.status(request, "Host: " + host, "Origin: http://localhost:1"))
          .isEqualTo(403);
      assertThat(local.status(request, "Host: " + host, "Origin: null")).isEqualTo(403);
      assertThat(local.handshake("Origin: https://app.example")).isEqualTo(403);
    }
  }

  @Test
  void localModeWorksOverHttp2WhichHasNoHostHeader() {
    try (Gateway local = Gateway.start("REINFER_TOKEN=service", "server.http2.enabled=true")) {
      OkHttpClient http2 =
          new OkHttpClient.Builder()
              .protocols(List.of(Protocol.H2_PRIOR_KNOWLEDGE))
              .proxy(Proxy.NO_PROXY)
              .dns(name -> List.of(InetAddress.getLoopbackAddress()))
              .build();
      String own = "http://localhost:" + local.port();
      String rebound = "http://rebound.example:" + local.port();

      assertThat(statusOf(http2, own, own)).isEqualTo(200);
      assertThat(statusOf(http2, own, "http://localhost:1")).isEqualTo(403);
      assertThat(statusOf(http2, rebound, rebound)).isEqualTo(403);
      http2.connectionPool().evictAll();
    }
  }

  private static int statusOf(OkHttpClient client, String address, String origin) {
    Request request =
        new Request.Builder()
            .url(address + "/graphql?query=%7B__typename%7D")
            .header("Origin", origin)
            .build();
    try (Response response = client.newCall(request).execute()) {
      return response.code();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  @Test
  void theDemoAloneServesAnyHostNameWithNoCheckOnCallers() {
    String request = "GET /graphql?query=%7B__typename%7D";
    try (Gateway demo =
        Gateway.start(
            "spring.profiles.active=demo", "audit.index.path=", "server.address=0.0.0.0")) {
      assertThat(demo.status(request, "Host: demo.example")).isEqualTo(200);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "REINFER_TOKEN=service server.address=0.0.0.0, audit.access.tokens",
    "REINFER_TOKEN=service spring.security.oauth2.resourceserver.jwt.jwk-set-uri=http://localhost/keys, audiences",
    "'REINFER_TOKEN=service spring.security.oauth2.resourceserver.jwt.jwk-set-uri=http://localhost/keys spring.security.oauth2.resourceserver.jwt.audiences=gateway,', audiences is blank",
    "audit.access.tokens=caller, REINFER_TOKEN",
    "audit.access.tokens=caller, or spring.security.oauth2.resourceserver.jwt",
    "REINFER_TOKEN=service spring.security.oauth2.resourceserver.jwt.audiences=gateway, issuer-uri"
  })
  void unsafeSettingsStopStartUpAndSayWhatToSet(String settings, String remedy) {
    assertThatThrownBy(() -> Gateway.start(settings.split(" ")).close())
        .rootCause()
        .hasMessageContaining(remedy);
  }

  @Test
  void theChallengeSaysWhatIsWrongWithTheToken() {
    assertThat(
            Stream.of("", "third", ISSUER.jwt("gateway", "audit:write", 600))
                .map(token -> get(token).headers().firstValue("WWW-Authenticate").orElseThrow()))
        .containsExactly(
            "Bearer", "Bearer error=\"invalid_token\"", "Bearer error=\"insufficient_scope\"");
    Result.parse(get(ISSUER.jwt("other", "audit:read", 600)).body())
        .assertError("UNAUTHENTICATED", "aud claim");
  }

  @ParameterizedTest
  @CsvSource({"JWT, 200", "at+jwt, 200", "application/AT+JWT, 200", "logout+jwt, 401"})
  void anAccessTokenMayHaveEitherType(String type, int status) {
    assertThat(get(ISSUER.jwt("RS256", type, Map.of("scp", List.of("audit:read")))).statusCode())
        .isEqualTo(status);
  }

  @Test
  void aTokenThatIsBoundToAKeyOrHasOddClaimsIs401() {
    assertRefused(
        ISSUER.jwt(
            "RS256", null, Map.of("scope", "audit:read", "cnf", Map.of("jkt", "thumbprint"))),
        401,
        "UNAUTHENTICATED");
    assertRefused(ISSUER.jwt("RS256", null, Map.of("scope", List.of(1))), 401, "UNAUTHENTICATED");
    assertRefused("a.b.c", 401, "UNAUTHENTICATED");
  }

  @ParameterizedTest
  @ValueSource(strings = {"/.well-known/oauth-protected-resource", "/graphql/", "/graphql/schema"})
  void nothingElseIsServed(String path) {
    assertThat(GUARDED.get(path + "?query=%7B__typename%7D").statusCode()).isEqualTo(404);
  }

  @Test
  void anExportHasTheSameRulesAndTakesNoTokenFromItsUrl() {
    assertThat(Gateway.shared().as(TENANT).export("csv").ids()).hasSize(3);
    assertThat(GUARDED.as("second").export("csv").ids()).hasSize(3);
    assertThat(GUARDED.as(ISSUER.jwt("gateway", "audit:read", 600)).export("jsonl").ids())
        .hasSize(3);

    GUARDED.as(ISSUER.jwt("gateway", "profile", 600)).export("csv").assertRefused(403, "FORBIDDEN");
    for (Download refused :
        List.of(
            Gateway.shared().anonymously().export("csv", "access_token", TENANT.token()),
            Gateway.shared().as("unknown").export("csv"),
            GUARDED.anonymously().export("csv", "access_token", "second"),
            GUARDED.as(TENANT).export("csv"))) {
      refused.assertRefused(401, "UNAUTHENTICATED");
      assertThat(refused.response().headers().firstValue("WWW-Authenticate").orElseThrow())
          .startsWith("Bearer");
    }
  }
}
