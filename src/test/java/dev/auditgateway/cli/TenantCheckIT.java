package dev.auditgateway.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.GatewayApplication;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class TenantCheckIT {

  private final CapturedOutput output;

  TenantCheckIT(CapturedOutput output) {
    this.output = output;
  }

  /** The report, with single spaces. */
  private String check(int status, String... settings) throws IOException {
    int start = output.getOut().length();
    String[] arguments =
        Stream.concat(Stream.of("check"), Gateway.arguments(settings).stream())
            .toArray(String[]::new);
    assertThat(Launcher.run(GatewayApplication.class, arguments)).hasValue(status);
    String report = output.getOut().substring(start).replaceAll(" +", " ");
    assertThat(report).doesNotContain("secret", "@", "org/tenant", "Tomcat");
    return report;
  }

  private String check(int status, FakeTenant tenant) throws IOException {
    String report = check(status, "REINFER_TOKEN=" + tenant.token());
    assertThat(tenant.calls()).isLessThanOrEqualTo(50);
    return report;
  }

  @Test
  void hasNothingToCheckOfflineButTakesAnEmptyValueAsUnset() throws IOException {
    FakeTenant tenant = FakeUpstream.tenant(List.of());
    String token = "REINFER_TOKEN=" + tenant.token();

    assertThat(check(1, token, "audit.index.offline=true")).contains("no platform to check");
    assertThat(tenant.calls()).isZero();
    assertThat(check(0, token, "audit.index.offline=")).contains("Reachable: yes");
  }

  @Test
  void runsWithAnAddressThatWouldNotServeAndSaysSo() throws IOException {
    String token = "REINFER_TOKEN=" + FakeUpstream.tenant(List.of()).token();

    assertThat(check(0, token, "server.address=0.0.0.0"))
        .contains("Credential: accepted", "To serve beyond loopback: set audit.access.tokens");
    assertThat(check(0, token)).doesNotContain("loopback");
  }

  @Test
  void describesAWellBehavedTenant() throws IOException {
    List<Event> log = Logs.steady(20_000);
    FakeTenant tenant = FakeUpstream.tenant(log).withLargestLimit(333);

    assertThat(check(0, tenant))
        .contains(
            "Reachable: yes",
            "Credential: accepted",
            "Clock difference: 1 s at most",
            "Largest limit: 333\n",
            "Ids reveal their second: yes",
            "Worst disorder: 0 s",
            "Repeated ids: 0",
            "Oldest event: " + log.get(0).timestamp(),
            "Event types: "
                + log.stream()
                    .map(Event::type)
                    .distinct()
                    .sorted()
                    .collect(Collectors.joining(", ")),
            "Not in the catalogue: export, login\n",
            "Calls made: " + tenant.calls())
        .endsWith("--audit.upstream.page-size=333\n --audit.upstream.settle-time=60s\n");
  }

  @Test
  void measuresWhatATenantDoesWrong() throws IOException {
    long start = Logs.now() - Logs.DAY;
    List<Event> log =
        new ArrayList<>(
            IntStream.range(0, 300)
                .mapToObj(i -> new Event("id" + i, start + i, "login", Map.of()))
                .toList());
    log.set(20, log.get(20).dated(start + Logs.YEAR));
    log.set(250, log.get(250).dated(start + 249 - 200));
    log.add(10, log.get(9));
    log.add(140, log.get(120));
    log.add(new Event("last", start + 300, "mail to someone@test.example", Map.of()));

    assertThat(check(0, FakeUpstream.tenant(log).withClockAhead(-90)))
        .containsPattern("the platform is (89|90|91) s behind")
        .contains(
            "Largest limit: 128\n",
            "Ids reveal their second: no",
            "Worst disorder: 200 s, apart from 1 ",
            "Repeated ids: 2",
            "(not shown), login",
            "raise audit.upstream.settle-time")
        .endsWith("--audit.upstream.settle-time=310s\n");
  }

  @Test
  void anEmptyLogWorks() throws IOException {
    assertThat(
            check(
                0,
                FakeUpstream.tenant(List.of())
                    .withNoDateHeader()
                    .withLargestLimit(Integer.MAX_VALUE)))
        .contains(
            "no Date header",
            "Largest limit: 10000 or more",
            "Sample: 0 events",
            "The gateway will work.");
  }

  @Test
  void aPageSizeThatIsRefusedFails() throws IOException {
    assertThat(check(1, FakeUpstream.tenant(Logs.steady(300)).withLargestLimit(100)))
        .contains(
            "will not work", "Lower audit.upstream.page-size", "--audit.upstream.page-size=100\n");
  }

  @Test
  void aPlatformThatIgnoresTheTimeFilterFails() throws IOException {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(100));
    AtomicReference<MockResponse> everything = new AtomicReference<>();
    tenant.tamper(
        usual ->
            tenant.calls() == 1
                ? usual
                : everything.updateAndGet(first -> first == null ? usual : first));

    assertThat(check(1, tenant)).contains("does not filter by time");
  }

  @Test
  void aRefusalNamesItsCauseAndRemedyButNotWhatThePlatformSaid() throws IOException {
    FakeTenant tenant =
        FakeUpstream.tenant(List.of())
            .tamper(usual -> FakeUpstream.error(403, "No \"role\" for someone@test.example"));

    assertThat(check(1, tenant))
        .contains("Credential: refused", "\"Read audit logs\" permission", "REINFER_TOKEN");
    assertThat(
            check(1, "REINFER_TOKEN=secret", "REINFER_ENDPOINT=" + FakeUpstream.endpoint() + "x"))
        .contains("Reachable: no", "HTTP 404", "REINFER_ENDPOINT");
    assertThat(check(1)).contains("Reachable: yes", "Set REINFER_TOKEN");
  }

  @Test
  void settingsThatWouldStopTheServerStopTheCheck() {
    assertThatThrownBy(
            () ->
                check(
                    1,
                    "REINFER_TOKEN=secret",
                    "audit.limits.depth=0",
                    "logging.level.org.springframework.boot.diagnostics=off"))
        .rootCause()
        .hasMessageContaining("audit.limits.depth");
  }
}
