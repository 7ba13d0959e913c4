package dev.auditgateway.export;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Download;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.RawConnection;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Writer;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class ExportEndpointIT {

  private static final String CSV = "GET /export/audit-events.csv";
  private static final String CANCELLED =
      "audit_operations_seconds_count{outcome=\"CANCELLED\",type=\"export\"}";

  private final Gateway gateway = Gateway.uncached();
  private final List<Event> log = Logs.steady(1500);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final Client client = gateway.as(tenant);
  private final String authorization = "Authorization: Bearer " + tenant.token();

  @Test
  void isNotHeldToAQuerysLimits() {
    assertThat(
            Gateway.shared("audit.limits.operation-calls=12")
                .as(FakeUpstream.tenant(Logs.steady(4000)))
                .export("csv")
                .ids())
        .hasSize(4000);
    assertThat(
            Gateway.shared("audit.limits.timeout=3s")
                .as(tenant.slow(Duration.ofMillis(270)))
                .export("jsonl")
                .ids())
        .isEqualTo(Event.ids(log));
  }

  @ParameterizedTest
  @CsvSource({
    "401, 401, UNAUTHENTICATED",
    "403, 403, FORBIDDEN",
    "404, 502, UPSTREAM_ERROR",
    "429, 429, RATE_LIMITED"
  })
  void aFailureBeforeTheFirstByteIsAnHttpError(int upstreamStatus, int status, String code) {
    tenant.tamper(
        usual ->
            FakeUpstream.error(upstreamStatus, "No")
                .newBuilder()
                .setHeader("Retry-After", "100")
                .build());

    client.export("csv").assertRefused(status, code);
  }

  @ParameterizedTest
  @ValueSource(strings = {"OLDEST_FIRST", "NEWEST_FIRST"})
  void aFailureHalfWayAbortsTheDownloadAndTheLastCursorResumesIt(String order) throws IOException {
    CountDownLatch someAreRead = new CountDownLatch(1);
    tenant.tamper(
        usual ->
            tenant.calls() < 8
                ? usual
                : FakeUpstream.after(
                    someAreRead, Duration.ofSeconds(30), FakeUpstream.error(403, "No")));
    List<JsonNode> lines = new ArrayList<>();

    try (BufferedReader file =
        new BufferedReader(
            new InputStreamReader(
                client.export("jsonl", "order", order).response().body(), UTF_8))) {
      while (lines.size() < 200) {
        lines.add(Result.parse(file.readLine()).json());
      }
      someAreRead.countDown();
      assertThatIOException().isThrownBy(() -> file.transferTo(Writer.nullWriter()));
    }
    tenant.tamper(usual -> usual).expireContinuations();
    lines.addAll(
        client
            .export("jsonl", "order", order, "after", lines.get(199).path("cursor").asString())
            .lines());

    assertThat(lines)
        .map(line -> line.path("id").asString())
        .isEqualTo(Event.ids(order.equals("OLDEST_FIRST") ? log : Logs.newestFirst(log)));
  }

  /**
   * Only the last chunk tells a whole file from a cut one, whatever the client says of the
   * connection.
   */
  @ParameterizedTest
  @CsvSource({"csv, keep-alive, 1", "csv, close, 5", "jsonl?search=nothing, close, 1"})
  void anAbortedFileNeverGetsItsLastChunk(String file, String connection, int goodCalls)
      throws IOException {
    tenant.tamper(usual -> tenant.calls() <= goodCalls ? usual : FakeUpstream.error(403, "No"));

    try (RawConnection download =
        new RawConnection(
            gateway,
            "GET /export/audit-events." + file,
            "",
            authorization,
            "Connection: " + connection)) {
      assertThat(download.rest())
          .startsWith("HTTP/1.1 200")
          .contains("Transfer-Encoding: chunked")
          .doesNotEndWith("\r\n0\r\n\r\n")
          .doesNotContain("FORBIDDEN");
    }
  }

  @Test
  void refusesWhatCouldNotTellACutFileFromAWholeOne() throws IOException {
    try (Socket old = new Socket(InetAddress.getLoopbackAddress(), gateway.port())) {
      old.getOutputStream()
          .write((CSV + " HTTP/1.0\r\n" + authorization + "\r\n\r\n").getBytes(UTF_8));
      assertThat(new String(old.getInputStream().readAllBytes(), UTF_8))
          .startsWith("HTTP/1.1 505")
          .contains("proxy_http_version");
    }
    assertThat(gateway.status(CSV, "Host: localhost", authorization, "Content-Length: 5"))
        .isEqualTo(400);
    assertThat(gateway.status("POST /export/audit-events.csv", "Host: localhost", authorization))
        .isEqualTo(405);
    assertThat(tenant.calls()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "?search=nothing"})
  void aClientWhoLeavesStopsTheReadingEvenIfNothingIsBeingSent(String query) throws IOException {
    tenant.slow(Duration.ofMillis(100));
    double before = gateway.metric(CANCELLED);

    try (RawConnection download = new RawConnection(gateway, CSV + query, "", authorization)) {
      download.skipTo("details\r\n");
    }

    await().until(() -> gateway.metric(CANCELLED) == before + 1);
    assertThat(
            tenant.callsFor(
                () ->
                    exportWhole(FakeUpstream.tenant(log).slow(Duration.ofMillis(100)), log.size())))
        .isLessThanOrEqualTo(1);
    assertThat(tenant.calls()).isLessThan(9);
  }

  @Test
  void readsOnlyAsFastAsItsClient() throws IOException {
    String padding = "x".repeat(1500);
    List<Event> padded =
        Logs.steady(20_000).stream()
            .map(event -> new Event(event.id(), event.second(), "a", Map.of("note", padding)))
            .toList();
    FakeTenant large = FakeUpstream.tenant(padded);

    try (RawConnection download =
        new RawConnection(gateway, CSV, "", "Authorization: Bearer " + large.token())) {
      assertThat(download.status()).isEqualTo(200);
      FakeTenant twin = FakeUpstream.tenant(padded);
      exportWhole(twin, padded.size());
      assertThat(large.callsFor(() -> exportWhole(twin, padded.size()))).isZero();

      assertThat(large.calls()).isLessThan(20_000 / 128 / 2);
    }
  }

  /** A control: an export that was still reading would get through its own log meanwhile. */
  private void exportWhole(FakeTenant twin, int events) {
    assertThat(gateway.as(twin).export("jsonl").text()).hasLineCount(events);
  }

  @Test
  void aCallersNinthExportMustWaitButAnotherCallersRuns() {
    CountDownLatch release = new CountDownLatch(1);
    FakeTenant held = FakeUpstream.tenant(log.subList(0, 200));
    held.tamper(
        usual ->
            FakeUpstream.bodyOf(usual).contains("continuation")
                ? usual
                : FakeUpstream.after(release, Duration.ofSeconds(30), usual));
    Gateway own = Gateway.shared();
    List<Download> running = Stream.generate(() -> own.as(held).export("csv")).limit(8).toList();

    Download ninth = own.as(held).export("jsonl");
    List<String> anothers = own.as(tenant).export("jsonl").ids();
    release.countDown();

    ninth.assertRefused(429, "RATE_LIMITED", "audit.limits.exports");
    assertThat(ninth.response().headers().firstValue("Retry-After")).isPresent();
    assertThat(anothers).isEqualTo(Event.ids(log));
    assertThat(running).allSatisfy(download -> assertThat(download.ids()).hasSize(200));
    assertThat(own.as(held).export("jsonl").ids()).hasSize(200);
  }
}
