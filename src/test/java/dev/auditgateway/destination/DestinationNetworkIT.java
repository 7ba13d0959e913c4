package dev.auditgateway.destination;

import static dev.auditgateway.destination.Destinations.and;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.GatewayApplication;
import dev.auditgateway.cli.Launcher;
import dev.auditgateway.support.Authority;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.TunnelProxy;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Certificates and proxies, in deliveries and in {@code check}. */
@ExtendWith(OutputCaptureExtension.class)
@SuppressWarnings("try") // A gateway needs only to be running.
class DestinationNetworkIT {

  private final List<Event> log = Logs.steady(5);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private static final Authority AUTHORITY = new Authority("siem.example");

  @AutoClose private final Receiver receiver = new Receiver(AUTHORITY.newHttpsServer());
  @AutoClose private final TunnelProxy proxy = new TunnelProxy("svc:pass");
  @TempDir private Path folder;
  @TempDir private Path files;

  private String[] at(String name, String type, String schemeAndHost, String bundle) {
    return receiver.as(
        name, type, "url=" + schemeAndHost + ":" + receiver.port(), "ssl-bundle=" + bundle);
  }

  @Test
  void goesThroughTheProxyAndTrustsOnlyItsOwnBundle(CapturedOutput output) throws IOException {
    try (Gateway gateway =
        Destinations.start(
            tenant,
            folder,
            AUTHORITY.bundleIn(files),
            and("HTTPS_PROXY=svc:pass@" + proxy.address(), "audit.upstream.ssl-bundle=company"),
            at("soc", "splunk", "https://siem.example", "company"),
            at("lake", "otlp", "https://siem.example", ""))) {
      receiver.awaitExactly(log);
      IndexedGateway.soon()
          .until(() -> output.getAll().contains("in audit.destinations.lake.ssl-bundle."));
      assertThat(Destinations.status(gateway).path("problem").asString())
          .startsWith("The certificate of the receiver is not signed");
    }
    assertThat(proxy.tunnels()).containsOnly("siem.example:" + receiver.port());
    assertThat(receiver.requests()).hasSize(1);
  }

  private String check(int status, CapturedOutput output, String[]... settings) throws IOException {
    int start = output.getOut().length();
    List<String> arguments = new ArrayList<>(List.of("check"));
    arguments.addAll(
        Gateway.arguments(
            IndexedGateway.settings(
                tenant,
                folder,
                Destinations.join(AUTHORITY.bundleIn(files), Destinations.join(settings)))));
    assertThat(Launcher.run(GatewayApplication.class, arguments.toArray(String[]::new)))
        .hasValue(status);
    return output.getOut().substring(start).replaceAll(" +", " ");
  }

  @Test
  void checkTriesEachAddressAndCertificateAndSendsNothing(CapturedOutput output)
      throws IOException {
    String[] right = at("right", "splunk", "https://localhost", "company");
    assertThat(check(0, output, right))
        .contains("Destination right: reachable", "The gateway will work.");
    assertThat(
            check(
                1,
                output,
                right,
                at("untrusted", "webhook", "https://localhost", ""),
                at("misnamed", "otlp", "https://127.0.0.1", "company"),
                at("tls", "syslog", "tls://localhost", "company"),
                at("tls-untrusted", "syslog", "tls://localhost", ""),
                at("tls-misnamed", "syslog", "tls://127.0.0.1", "company"),
                receiver.as(
                    "down",
                    "slack",
                    "url=http://localhost:" + FakeUpstream.closedPort() + "/hidden-path",
                    "filter.failed=true")))
        .contains(
            "Destination right: reachable",
            "Destination tls: reachable",
            "Destination untrusted: not reachable. The certificate of the host is not signed",
            "Destination tls-untrusted: not reachable. The certificate of the host is not signed",
            "Destination misnamed: not reachable. The certificate of the host is for another host",
            "Destination tls-misnamed: not reachable. The certificate of the host is for another host",
            "Destination down: not reachable. The connection failed (ConnectException",
            "cannot reach every destination")
        .doesNotContain("hidden-path", "localhost", "whsec_");
    assertThat(receiver.requests()).isEmpty();
    assertThat(Folders.names(folder)).isEmpty();
  }
}
