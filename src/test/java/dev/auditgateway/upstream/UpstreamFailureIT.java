package dev.auditgateway.upstream;

import static dev.auditgateway.support.platform.FakeUpstream.error;
import static dev.auditgateway.support.platform.FakeUpstream.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Blemish;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Failures that no retry would mend. */
class UpstreamFailureIT {

  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(300));
  private final Client client = Gateway.shared().as(tenant);

  static Stream<Arguments> failures() {
    MockResponse redirect =
        new MockResponse.Builder()
            .code(307)
            .setHeader("Location", FakeUpstream.endpoint() + "/api/v1/audit_events/query")
            .build();
    return Stream.of(
        arguments(error(401, "Expired"), "UNAUTHENTICATED", "Expired"),
        arguments(error(403, "No"), "FORBIDDEN", "Read audit logs"),
        arguments(error(400, "Bad\nlimit"), "UPSTREAM_ERROR", "\"Bad?limit\""),
        arguments(json(404, "<html>"), "UPSTREAM_ERROR", "REINFER_ENDPOINT"),
        arguments(redirect, "UPSTREAM_ERROR", "redirects are not followed"),
        arguments(new MockResponse.Builder().code(204).build(), "UPSTREAM_ERROR", "HTTP 204"),
        arguments(json(200, "<html>Sign in</html>"), "UPSTREAM_ERROR", "not JSON"),
        arguments(json(200, ""), "UPSTREAM_ERROR", "cannot be used"),
        arguments(json(200, "null"), "UPSTREAM_ERROR", "status"),
        arguments(json(200, "[]"), "UPSTREAM_ERROR", "not a page"),
        arguments(json(200, "{\"status\": \"ok\"}"), "UPSTREAM_ERROR", "audit_events is missing"),
        arguments(error(200, "Oops"), "UPSTREAM_ERROR", "Oops"));
  }

  @ParameterizedTest(name = "{1}: {2}")
  @MethodSource("failures")
  void isACodedErrorAndNeverAnEmptyLog(MockResponse answer, String code, String message) {
    Result result = Gateway.shared().as(tenant.answerNext(answer)).tryPage();

    result.assertError(code, message);
    assertThat(result.json().at("/data/auditEvents").isNull()).isTrue();
    assertThat(tenant.calls()).isOne();
    assertThat(client.page().ids()).as("the error is not cached").hasSize(128);
  }

  @Test
  void aFailureHalfWayFailsThePageAndTheCount() {
    tenant.tamper(usual -> tenant.calls() % 2 == 0 ? json(200, "<html>") : usual);

    Gateway.uncached().as(tenant).tryPage("first", 200).assertError("UPSTREAM_ERROR");
    Gateway.uncached()
        .as(tenant)
        .query("{ auditEventStats { count } }")
        .assertError("UPSTREAM_ERROR");
  }

  @Test
  void aContinuationThatLoopsIsAnError() {
    tenant.tamper(
        usual ->
            json(
                200,
                "{\"status\": \"ok\", \"audit_events\": [], \"continuation\": \"c"
                    + tenant.calls() % 2
                    + "\"}"));

    client.tryPage().assertError("UPSTREAM_ERROR", "leads back");
  }

  @Test
  void anUpstreamThatRefusesEveryContinuationIsAnError() {
    tenant.edit(log -> log.addAll(Logs.of(Logs.Shape.DENSE, 300, Logs.now(), 1)));
    tenant.tamper(
        usual -> {
          tenant.expireContinuations();
          return usual;
        });

    client.tryPage("first", 1000).assertError("UPSTREAM_ERROR", "its own continuation");
  }

  @Test
  void anErrorNeverRepeatsTheToken() {
    Result result = Gateway.shared().as("a-wrong-token").tryPage();

    assertThat(result.assertError("UNAUTHENTICATED", "Invalid credentials").json().toString())
        .doesNotContain("a-wrong-token");
  }

  @Test
  void theDeadlineCancelsTheCall() throws IOException {
    try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        Gateway gateway =
            Gateway.start(
                "REINFER_ENDPOINT=http://localhost:" + silent.getLocalPort(),
                "audit.limits.timeout=1s")) {
      gateway.as("token").tryPage().assertError("TIMEOUT", "audit.limits.timeout");

      try (Socket call = silent.accept()) {
        call.setSoTimeout(10_000);
        // This returns only because the gateway has hung up.
        assertThat(new String(call.getInputStream().readAllBytes(), UTF_8))
            .startsWith("POST /api/v1/audit_events/query");
      }
    }
  }

  @ParameterizedTest
  @EnumSource(Blemish.class)
  void aBlemishIsNoFailureButIsCounted(Blemish blemish) {
    double before = Gateway.shared().anomalies("malformed_response");
    tenant.tamper(blemish::applyTo);

    assertThat(client.allIds()).hasSize(300);
    assertThat(Gateway.shared().anomalies("malformed_response")).isGreaterThan(before);
  }
}
