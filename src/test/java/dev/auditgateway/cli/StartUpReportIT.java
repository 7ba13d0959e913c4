package dev.auditgateway.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.stream.Stream;
import mockwebserver3.MockWebServer;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class StartUpReportIT {

  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(3));

  private static Gateway start(String... settings) {
    return Gateway.start(
        Stream.concat(
                Stream.of(
                    "audit.upstream.check-at-start=true",
                    "logging.level.audit.startup=info",
                    "logging.level.audit.anomalies=warn"),
                Stream.of(settings))
            .toArray(String[]::new));
  }

  @Test
  void namesThePlatformTheModeAndWhereToBrowse(CapturedOutput output) {
    try (Gateway gateway = start("REINFER_TOKEN=" + tenant.token())) {
      assertThat(output.getOut().lines().filter(line -> line.contains("audit.startup")))
          .singleElement(InstanceOfAssertFactories.STRING)
          .contains(
              FakeUpstream.endpoint(),
              "local mode",
              "Browse " + gateway.uri("/graphiql") + " ",
              gateway.uri("/viewer").toString());
      await().until(() -> tenant.calls() == 1);
    }
  }

  @Test
  void withNoCredentialItOnlyConnects(CapturedOutput output) {
    try (MockWebServer platform = FakeUpstream.serve(FakeUpstream::answer)) {
      start("REINFER_ENDPOINT=" + FakeUpstream.urlOf(platform)).close();

      assertThat(output).contains("forwarding mode").doesNotContain("cannot be read");
      assertThat(platform.getRequestCount()).isZero();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "REINFER_TOKEN=stale-secret, refused the token (HTTP 401, Check REINFER_TOKEN",
    "REINFER_TOKEN=stale-secret REINFER_ENDPOINT=UPSTREAM/wrong, HTTP 404, Check that REINFER_ENDPOINT",
    "REINFER_ENDPOINT=http://127.0.0.1:CLOSED, nothing took the connection, Check that REINFER_ENDPOINT"
  })
  void warnsOfWhatIsWrongAndStartsAllTheSame(
      String settings, String cause, String remedy, CapturedOutput output) {
    String filled =
        settings
            .replace("UPSTREAM", FakeUpstream.endpoint())
            .replace("CLOSED", "" + FakeUpstream.closedPort());
    try (Gateway gateway = start(filled.split(" "))) {
      await()
          .untilAsserted(
              () ->
                  assertThat(output)
                      .contains("WARN", cause, remedy)
                      .doesNotContain("stale-secret"));
      assertThat(gateway.get("/actuator/health").statusCode()).isEqualTo(200);
    }
  }
}
