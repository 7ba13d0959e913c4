package dev.auditgateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.List;
import mockwebserver3.MockWebServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Probes and metrics. */
class ActuatorIT {

  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(300));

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
