package dev.auditgateway.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Download;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Issuer;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.SocketClient;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.FakeUpstream;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Spring Security's resource-server settings, and an identity provider that fails. */
@ExtendWith(OutputCaptureExtension.class)
class JwtSettingsIT {

  private static final String JWT = "spring.security.oauth2.resourceserver.jwt.";

  @AutoClose private final Issuer issuer = new Issuer();

  private Gateway start(String... settings) {
    return Gateway.start(
        Stream.concat(
                Stream.of(
                    "REINFER_TOKEN=service",
                    "audit.access.tokens=caller",
                    JWT + "audiences=gateway",
                    JWT + "issuer-uri=" + issuer.url(),
                    "logging.level.audit.operations=info"),
                Stream.of(settings))
            .toArray(String[]::new));
  }

  private static HttpResponse<String> ask(Gateway gateway, String token) {
    return gateway.post("{\"query\": \"{ __typename }\"}", "Authorization", "Bearer " + token);
  }

  private int statusFor(Gateway gateway, Map<String, Object> claims) {
    return ask(gateway, issuer.jwt("RS256", "at+jwt", claims)).statusCode();
  }

  @Test
  void theClaimNamesPrefixDelimiterAndAlgorithmsAreHonoured(CapturedOutput output) {
    try (Gateway gateway =
        start(
            JWT + "authorities-claim-name=roles",
            JWT + "authorities-claim-delimiter=,",
            JWT + "authority-prefix=ROLE_",
            JWT + "principal-claim-name=upn",
            JWT + "jws-algorithms=RS256")) {
      assertThat(statusFor(gateway, Map.of("roles", "other,audit:read", "upn", "synthetic-name")))
          .isEqualTo(200);
      assertThat(statusFor(gateway, Map.of("roles", List.of("audit:read")))).isEqualTo(200);
      assertThat(statusFor(gateway, Map.of("roles", "other audit:read", "scope", "audit:read")))
          .isEqualTo(403);
      assertThat(statusFor(gateway, Map.of("roles", "audit:read", "iss", "https://other.example")))
          .isEqualTo(401);
      assertThat(
              ask(gateway, issuer.jwt("RS512", null, Map.of("roles", "audit:read"))).statusCode())
          .isEqualTo(401);
    }
    assertThat(output).contains("caller=\"jwt:synthetic-name\"", "caller=\"jwt:subject\"");
  }

  @Test
  void aNestedClaimIsReachedByAnExpression() {
    try (Gateway gateway =
        start(
            JWT + "authorities-claim-expressions=[realm_access][roles]",
            JWT + "authorities-claim-delimiter=|",
            JWT + "authority-prefix=ROLE_",
            "audit.access.required-scope=ROLE_auditor")) {
      assertThat(statusFor(gateway, Map.of("realm_access", Map.of("roles", List.of("auditor")))))
          .isEqualTo(200);
      assertThat(statusFor(gateway, Map.of("scope", "auditor"))).isEqualTo(403);
      assertThat(statusFor(gateway, Map.of("realm_access", Map.of("roles", "auditor,former"))))
          .isEqualTo(403);
      assertThat(statusFor(gateway, Map.of("realm_access", Map.of("roles", "other|auditor"))))
          .isEqualTo(200);
    }
  }

  @Test
  void aGroupsNameIsNotSplit(CapturedOutput output) {
    try (Gateway gateway =
        start(
            JWT + "authorities-claim-name=groups",
            "audit.access.required-scope=Auditors",
            "audit.access.grants.claims.authorities=Claims Team",
            "audit.access.grants.claims.project-ids=p1")) {
      assertThat(statusFor(gateway, Map.of("groups", "Auditors"))).isEqualTo(200);
      assertThat(statusFor(gateway, Map.of("groups", "Former Auditors"))).isEqualTo(403);
      gateway
          .as(issuer.jwt("RS256", "at+jwt", Map.of("groups", "Claims Team")))
          .query("{ auditCaller { projectIds } }")
          .assertData("{'auditCaller': {'projectIds': ['p1']}}");
    }
    assertThat(output).containsOnlyOnce(JWT + "authorities-claim-delimiter");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aProviderThatIsDownIsNotTheTokensFault(boolean discoversKeys) {
    String token = issuer.jwt("gateway", "audit:read", 600);
    try (Gateway gateway =
        discoversKeys ? start() : start(JWT + "jwk-set-uri=" + issuer.keysUrl())) {
      for (MockResponse outage :
          List.of(FakeUpstream.error(500, "Down"), FakeUpstream.json(200, "<html>"))) {
        issuer.tamper(usual -> outage);
        HttpResponse<String> response = ask(gateway, token);

        assertThat(response.statusCode()).isEqualTo(503);
        assertThat(response.headers().allValues("Retry-After")).containsExactly("5");
        Result.parse(response.body()).assertError("UPSTREAM_UNAVAILABLE", "identity provider");
      }
      try (Subscriber socket = gateway.as(token).subscribe(Transport.WEBSOCKET, "{ __typename }")) {
        assertThat(socket.awaitEnding()).isEqualTo("1013");
      }
      assertThat(List.of(ask(gateway, "caller").statusCode(), ask(gateway, "wrong").statusCode()))
          .containsExactly(200, 401);
      assertThat(gateway.anomalies("keys_unavailable")).isEqualTo(3);

      issuer.tamper(usual -> usual);
      assertThat(ask(gateway, token).statusCode()).isEqualTo(200);
    }
  }

  @Test
  void anAccessTokenNeedsAnExpiryAndAPlainJwtGetsAWarning(CapturedOutput output) {
    Map<String, Object> claims = QueryClient.variables("scope", "audit:read", "exp", null);
    try (Gateway gateway = start()) {
      for (String type : List.of("at+jwt", "application/AT+JWT")) {
        HttpResponse<String> refused = ask(gateway, issuer.jwt("RS256", type, claims));
        assertThat(refused.statusCode()).isEqualTo(401);
        Result.parse(refused.body()).assertError("UNAUTHENTICATED", "`exp`");
      }
      assertThat(output).doesNotContain("never expires");

      for (String type : Arrays.asList("JWT", null)) {
        assertThat(ask(gateway, issuer.jwt("RS256", type, claims)).statusCode()).isEqualTo(200);
      }
      assertThat(output).containsOnlyOnce("never expires");
    }
  }

  @Test
  void unknownKeyIdsCauseOneFetchAndARotatedKeyIsPickedUp() {
    try (Gateway gateway = start();
        Issuer stranger = new Issuer()) {
      assertThat(statusFor(gateway, Map.of("scope", "audit:read"))).isEqualTo(200);
      issuer.rotateKey("second");
      assertThat(statusFor(gateway, Map.of("scope", "audit:read"))).isEqualTo(200);
      int calls = issuer.calls();

      for (int i = 0; i < 5; i++) {
        stranger.rotateKey("unknown-" + i);
        assertThat(ask(gateway, stranger.jwt("gateway", "audit:read", 600)).statusCode())
            .isEqualTo(401);
        assertThat(statusFor(gateway, Map.of("scope", "audit:read"))).isEqualTo(200);
      }

      assertThat(issuer.calls()).isEqualTo(calls + 1);
    }
  }

  /** Tomcat has one thread here, so a request that held it would keep out the next. */
  @Test
  void requestsThatWaitForTheProviderHoldNoThread() {
    String token = issuer.jwt("gateway", "audit:read", 600);
    CountDownLatch release = new CountDownLatch(1);
    try (Gateway gateway =
            start("server.tomcat.threads.max=1", "server.tomcat.threads.min-spare=1");
        SocketClient socket = new SocketClient(gateway)) {
      gateway.as("caller").query("{ __typename }").data();
      issuer.tamper(usual -> FakeUpstream.after(release, Duration.ofSeconds(60), usual));

      socket
          .send("{'type': 'connection_init', 'payload': {'token': '" + token + "'}}")
          .subscribe("early", "{ __typename }");
      CompletableFuture<Result> query = gateway.as(token).queryLater("{ __typename }");
      CompletableFuture<Download> export =
          CompletableFuture.supplyAsync(
              () -> gateway.as(token).export("csv", "unknown", "parameter"));
      await().pollDelay(Duration.ZERO).until(() -> issuer.calls() == 1);
      assertThat(ask(gateway, "caller").statusCode()).isEqualTo(200);
      release.countDown();

      query.join().assertData("{'__typename': 'Query'}");
      export.join().assertRefused(400, "BAD_USER_INPUT");
      assertThat(List.of(socket.nextKind(), socket.nextKind()))
          .containsExactly("connection_ack", "next early");
    }
  }

  @Test
  void aSocketMaySendOnlyALittleWhileItsTokenIsChecked() {
    CountDownLatch release = new CountDownLatch(1);
    issuer.tamper(usual -> FakeUpstream.after(release, Duration.ofSeconds(60), usual));
    try (Gateway gateway = start();
        SocketClient socket = new SocketClient(gateway)) {
      socket.send(
          "{'type': 'connection_init', 'payload': {'token': '"
              + issuer.jwt("gateway", "audit:read", 600)
              + "'}}");
      socket.subscribe("large", " ".repeat(70_000) + "{ __typename }");

      assertThat(socket.awaitClose()).startsWith("4401");
    } finally {
      release.countDown();
    }
  }

  @Test
  void aProviderThatHangsIsCalledOnceAndItsLateAnswerIsUsed() {
    String token = issuer.jwt("gateway", "audit:read", 600);
    CountDownLatch release = new CountDownLatch(1);
    AtomicInteger calls = new AtomicInteger();
    issuer.tamper(
        usual -> {
          calls.incrementAndGet();
          return FakeUpstream.after(release, Duration.ofSeconds(60), usual);
        });
    try (Gateway gateway = start(JWT + "jwk-set-uri=" + issuer.keysUrl())) {
      assertThat(Stream.generate(() -> ask(gateway, token).statusCode()).limit(10))
          .containsOnly(503);

      release.countDown();

      await().until(() -> ask(gateway, token).statusCode() == 200);
      assertThat(calls).hasValue(1);
    }
  }
}
