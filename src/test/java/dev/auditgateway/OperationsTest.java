package dev.auditgateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.FakeTenant;
import dev.auditgateway.support.FakeUpstream;
import dev.auditgateway.support.Feed;
import dev.auditgateway.support.Feed.Transport;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.Issuer;
import dev.auditgateway.support.Logs;
import dev.auditgateway.support.Result;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import mockwebserver3.MockWebServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What an operator sees: start-up, the log, probes, metrics and shutdown. */
class OperationsTest {

  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(300));

  @Test
  void withNoEndpointStartUpStopsWithAShortMessage() throws Exception {
    GatewayProcess process =
        GatewayProcess.launch("REINFER_ENDPOINT=", "REINFER_TOKEN=" + tenant.token());

    assertThat(process.process().waitFor()).isOne();
    assertThat(process.output())
        .contains("REINFER_ENDPOINT", "--spring.profiles.active=demo")
        .doesNotContain("\tat ", "Exception", tenant.token());
  }

  @Test
  void logsEachOperationAndLetsQueriesFinishAtShutdown() throws Exception {
    try (Issuer issuer = new Issuer()) {
      String jwt = issuer.jwt("gateway", "audit:read", 600);
      GatewayProcess process =
          GatewayProcess.launch(
              "REINFER_TOKEN=" + tenant.token(),
              "audit.access.tokens=caller-secret",
              "spring.security.oauth2.resourceserver.jwt.jwk-set-uri=" + issuer.keysUrl(),
              "spring.security.oauth2.resourceserver.jwt.audiences=gateway");
      try (Gateway gateway = process.whenReady();
          Feed feed = gateway.as("caller-secret").subscribe(Transport.SSE, LiveTailTest.FOLLOW)) {
        gateway.as(jwt).query("query Export { auditEvents(first: 200) { nodes { id } } }").data();
        gateway.post(
            "{\"query\": \"{\", \"operationName\": \"x\\r\\ny\"}",
            "Authorization",
            "Bearer caller-secret");
        CountDownLatch release = tenant.hold();
        CompletableFuture<Result> running =
            gateway.as(jwt).queryLater("{ auditEvents(first: 7) { nodes { id } } }");
        await()
            .until(
                () ->
                    tenant.requests().stream()
                        .anyMatch(request -> request.path("limit").asInt() == 7));

        process.process().destroy();

        feed.awaitLast().assertError("SHUTTING_DOWN");
        await().until(() -> process.output().contains("Commencing graceful shutdown"));
        release.countDown();
        assertThat(running.join().data().at("/auditEvents/nodes")).hasSize(7);
        assertThat(process.process().waitFor(20, TimeUnit.SECONDS)).isTrue();
      }
      assertThat(process.output())
          .doesNotContain(jwt, "caller-secret", tenant.token(), "WARN", "\tat ");
      assertThat(process.output().lines().filter(line -> line.contains("audit.operations")))
          .map(
              line ->
                  line.substring(line.indexOf("caller="))
                      .replaceAll("token:\\p{XDigit}{12}", "token:#")
                      .replaceAll("durationMs=\\d+$", "durationMs=#"))
          .containsExactly(
              "caller=\"jwt:auditor\\\"?forged\" type=query operation=\"Export\" outcome=OK upstreamCalls=2 durationMs=#",
              "caller=\"token:#\" type=invalid operation=\"x??y\" outcome=BAD_USER_INPUT upstreamCalls=0 durationMs=#",
              "caller=\"token:#\" type=subscription operation=\"\" outcome=SHUTTING_DOWN upstreamCalls=0 durationMs=#",
              "caller=\"jwt:auditor\\\"?forged\" type=query operation=\"\" outcome=OK upstreamCalls=1 durationMs=#");
    }
  }

  @Test
  void probesDoNotDependOnTheUpstream() {
    MockWebServer gone = FakeUpstream.serve(request -> FakeUpstream.error(500, ""));
    String endpoint = FakeUpstream.urlOf(gone);
    gone.close();
    try (Gateway gateway = Gateway.start("REINFER_ENDPOINT=" + endpoint)) {
      gateway.as(tenant).tryPage().assertError("UPSTREAM_UNAVAILABLE", "ConnectException");

      for (String probe : List.of("", "/liveness", "/readiness")) {
        assertThat(gateway.get("/actuator/health" + probe).body()).contains("\"UP\"");
      }
      assertThat(
              gateway.metric(
                  "audit_upstream_calls_seconds_count{outcome=\"UPSTREAM_UNAVAILABLE\"}"))
          .isBetween(5.0, 7.0);
      assertThat(
              gateway.metric(
                  "audit_operations_seconds_count{outcome=\"UPSTREAM_UNAVAILABLE\",type=\"query\"}"))
          .isOne();
    }
  }

  @Test
  void noMetricHasALabelThatACallerMadeUp() {
    Gateway gateway = Gateway.shared();
    gateway
        .as(tenant)
        .query(
            "query MadeUp { MadeUp: auditEvents(filter: {eventTypes: [\"MadeUp\"]}) { totalCount } }")
        .data();
    gateway.get("/MadeUp");
    gateway.get("/actuator/health/MadeUp");
    gateway.status("MadeUp /graphql", "Host: MadeUp");

    assertThat(gateway.get("/actuator/prometheus").body())
        .contains("audit_operations_seconds_count", "http_server_requests")
        .doesNotContain("MadeUp", tenant.token());
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "/env", "/configprops", "/heapdump", "/metrics", "/info", "/loggers"})
  void noOtherActuatorEndpointIsExposed(String path) {
    assertThat(Gateway.shared().get("/actuator" + path).statusCode()).isEqualTo(404);
  }
}
