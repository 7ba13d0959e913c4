package dev.auditgateway.upstream.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.support.Authority;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.TunnelProxy;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import mockwebserver3.MockWebServer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A platform with a private authority's certificate, behind a proxy that wants a password. */
class CompanyNetworkIT {
  private static final Authority AUTHORITY = new Authority("platform.example", "identity.example");
  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(3));
  @AutoClose private final TunnelProxy proxy = new TunnelProxy("svc:p@ss");
  @AutoClose private final MockWebServer platform = serveHttps();
  @TempDir private Path folder;

  private MockWebServer serveHttps() {
    return FakeUpstream.serve(
        AUTHORITY.newHttpsServer(),
        request ->
            request.getTarget().equals("/token")
                ? FakeUpstream.json(200, "{\"access_token\": \"" + tenant.token() + "\"}")
                : FakeUpstream.answer(request));
  }

  private String at(String host) {
    return host + ":" + platform.getPort();
  }

  private String[] trusting(String host, String... more) throws IOException {
    String[] platformSettings = {
      "REINFER_ENDPOINT=https://" + at(host) + FakeUpstream.ENDPOINT_PATH,
      "audit.upstream.ssl-bundle=company"
    };
    return Stream.of(platformSettings, AUTHORITY.bundleIn(folder), more)
        .flatMap(Stream::of)
        .toArray(String[]::new);
  }

  @Test
  void anUntrustedCertificateIsNamedAndNotRetried() {
    try (Gateway gateway = Gateway.start("REINFER_ENDPOINT=https://" + at("localhost"));
        Subscriber subscriber = gateway.as(tenant).subscribe(Transport.SSE, Subscriber.FOLLOW)) {
      gateway
          .as(tenant)
          .tryPage()
          .assertError("UPSTREAM_ERROR", "certificate of localhost", "audit.upstream.ssl-bundle");
      subscriber.awaitLast().assertError("UPSTREAM_ERROR", "certificate");
      assertThat(gateway.metric("audit_upstream_retries_total")).isZero();
    }
  }

  @Test
  void theProxyCarriesBothThePlatformsAndTheTokenServicesCallsAndItsPasswordIsNeverLogged()
      throws IOException {
    GatewayProcess process =
        GatewayProcess.launch(
            trusting(
                "platform.example",
                "HTTPS_PROXY=http://svc:p%40ss@" + proxy.address(),
                "audit.upstream.oauth.token-url=https://" + at("identity.example") + "/token",
                "audit.upstream.oauth.client-id=gateway",
                "audit.upstream.oauth.client-secret=secret",
                "logging.level.dev.auditgateway=trace"));
    try (Gateway gateway = process.whenReady()) {
      assertThat(gateway.anonymously().page().ids()).hasSize(3);
    }

    assertThat(proxy.tunnels()).containsExactly(at("identity.example"), at("platform.example"));
    assertThat(process.output()).doesNotContain("p%40ss", "p@ss");
  }

  @ParameterizedTest
  @CsvSource({
    "svc:wrong@, platform.example, HTTP 407",
    "'', platform.example, HTTP 407",
    "svc:p%40ss@, blocked.example, will not connect to blocked.example (HTTP 403)",
    "svc:p%40ss@, other.example, is for another host name"
  })
  void aRefusalNamesItsCauseAndIsNotRetried(String user, String host, String cause)
      throws IOException {
    try (Gateway gateway =
        Gateway.start(trusting(host, "audit.upstream.proxy=" + user + proxy.address()))) {
      assertThat(
              gateway.as(tenant).tryPage().assertError("UPSTREAM_ERROR", cause).json().toString())
          .doesNotContain("svc");
      assertThat(gateway.metric("audit_upstream_retries_total")).isZero();
    }
  }

  @Test
  void aBundleThatIsNotDefinedStopsStartUp() {
    assertThatThrownBy(
            () ->
                Gateway.start(
                    "audit.upstream.ssl-bundle=company",
                    "logging.level.org.springframework.boot.diagnostics=off"))
        .rootCause()
        .hasMessageContaining("spring.ssl.bundle.pem.company.truststore.certificate");
  }
}
