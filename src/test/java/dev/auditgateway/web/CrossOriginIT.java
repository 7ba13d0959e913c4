package dev.auditgateway.web;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Gateway;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import org.junit.jupiter.api.Test;

class CrossOriginIT {
  private static final String TYPENAME = "{\"query\": \"{ __typename }\"}";
  private static final String ALLOW_ORIGIN = "Access-Control-Allow-Origin";

  private final Gateway gateway = Gateway.shared();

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
      assertThat(open.get("/export/audit-events.csv", "Origin", origin).headers().map())
          .containsEntry(ALLOW_ORIGIN, List.of(origin))
          .containsEntry(
              "Access-Control-Expose-Headers",
              List.of("Content-Disposition, Retry-After, Audit-Warning"));
      assertThat(
              open.get(
                      "/export/audit-events.csv",
                      "Origin",
                      "https://other.example",
                      "Authorization",
                      "Bearer caller")
                  .statusCode())
          .isEqualTo(403);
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
