package dev.auditgateway.destination;

import static dev.auditgateway.destination.Destinations.and;
import static dev.auditgateway.destination.Destinations.start;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import com.google.protobuf.util.JsonFormat;
import com.standardwebhooks.Webhook;
import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import io.opentelemetry.proto.collector.logs.v1.ExportLogsPartialSuccess;
import io.opentelemetry.proto.collector.logs.v1.ExportLogsServiceRequest;
import io.opentelemetry.proto.collector.logs.v1.ExportLogsServiceResponse;
import io.opentelemetry.proto.logs.v1.LogRecord;
import io.opentelemetry.proto.logs.v1.SeverityNumber;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import tools.jackson.databind.JsonNode;

/** The HTTP kinds, read by others' code where there is some. Splunk and Slack are simulated. */
@ExtendWith(OutputCaptureExtension.class)
@SuppressWarnings("try") // An engine needs only to be running.
class WireFormatsIT {

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final HostileLog log = new HostileLog();

  @AutoClose private final Receiver receiver = new Receiver().on(clock);
  @TempDir private Path folder;

  @Test
  void aWebhookPassesTheStandardWebhooksVerifier() throws Exception {
    String[] settings =
        receiver.as(
            "hook",
            "webhook",
            "url=" + receiver.url() + "/in?team=soc",
            "batch-size=3",
            "headers.X-Team=soc");
    try (Engine engine = start(engines, log.tenant, folder, settings)) {
      receiver.awaitExactly(log.events);
    }
    for (Receiver.Request request : receiver.requests()) {
      Map<String, List<String>> headers = request.headers().toMultimap();
      new Webhook(Receiver.WEBHOOK_SECRET).verify(request.body(), headers);
      assertThatThrownBy(
              () -> new Webhook(Receiver.WEBHOOK_SECRET).verify(request.body() + " ", headers))
          .hasMessageContaining("signature");
      assertThat(request.target()).isEqualTo("/in?team=soc");
      assertThat(request.headers().get("X-Team")).isEqualTo("soc");
      assertThat(request.headers().get("Content-Type")).isEqualTo("application/json");
    }
    JsonNode first = Receiver.parse(receiver.requests().get(0).body());
    assertThat(first.propertyNames()).containsExactly("type", "timestamp", "data");
    assertThat(first.path("type").asString()).isEqualTo("audit.events");
    assertThat(first.path("timestamp").asString()).isEqualTo(log.events.get(2).timestamp());
    assertThat(first.at("/data/0/actor/displayName").asString()).isEqualTo(HostileLog.NAME);
  }

  @Test
  void plainHttpSendsALineForEachEventOrOneArray() {
    try (Receiver datadog = new Receiver();
        Engine engine =
            start(
                engines,
                log.tenant,
                folder,
                receiver.as("vector", "http"),
                datadog.as(
                    "datadog",
                    "http",
                    "url=" + datadog.url() + "/api/v2/logs?ddsource=audit",
                    "body=Array",
                    "format=ocsf",
                    "headers.DD-API-KEY=key"))) {
      receiver.awaitExactly(log.events);
      datadog.awaitExactly(log.events);

      Receiver.Request lines = receiver.requests().get(0);
      assertThat(lines.headers().get("Content-Type")).isEqualTo("application/x-ndjson");
      assertThat(lines.body()).endsWith("}\n");
      assertThat(lines.body().split("\\R"))
          .extracting(line -> Receiver.parse(line).path("id").asString())
          .isEqualTo(Event.ids(log.events));
      Receiver.Request array = datadog.requests().get(0);
      assertThat(array.target()).isEqualTo("/api/v2/logs?ddsource=audit");
      // Elastic compares the whole header, and would refuse a charset.
      assertThat(array.headers().get("Content-Type")).isEqualTo("application/json");
      assertThat(array.headers().get("DD-API-KEY")).isEqualTo("key");
      assertThat(Receiver.parse(array.body()).asArray().values())
          .extracting(event -> event.at("/metadata/uid").asString())
          .isEqualTo(Event.ids(log.events));
    }
  }

  @Test
  void otlpParsesAsOpenTelemetrysProtobufAndAPartialSuccessIsNotSentAgain(CapturedOutput output)
      throws Exception {
    ExportLogsServiceResponse partial =
        ExportLogsServiceResponse.newBuilder()
            .setPartialSuccess(ExportLogsPartialSuccess.newBuilder().setRejectedLogRecords(2))
            .build();
    receiver.answerNext(
        Receiver.status(502), FakeUpstream.json(200, JsonFormat.printer().print(partial)));
    try (Engine engine =
        start(
            engines,
            log.tenant,
            folder,
            receiver.as("otel", "otlp", "headers.Authorization=Bearer x"))) {
      Destinations.awaitDelivered(engine, "otel", 6);
      assertThat(Destinations.count(engine, "otel", "refused")).isEqualTo(2);
    }
    assertThat(output).contains("otel has dropped 2 of the 8 events");
    assertThat(receiver.requests()).hasSize(2);
    Receiver.Request request = receiver.requests().get(1);
    assertThat(request.target()).isEqualTo("/v1/logs");
    assertThat(request.headers().get("Authorization")).isEqualTo("Bearer x");
    ExportLogsServiceRequest.Builder parsed = ExportLogsServiceRequest.newBuilder();
    JsonFormat.parser().merge(request.body(), parsed);
    assertThat(parsed.getResourceLogs(0).getResource().getAttributes(0).getKey())
        .isEqualTo("service.name");
    List<LogRecord> records = parsed.getResourceLogs(0).getScopeLogs(0).getLogRecordsList();
    assertThat(records)
        .extracting(
            record -> record.getAttributes(0).getValue().getStringValue(),
            LogRecord::getEventName,
            record ->
                Receiver.parse(record.getBody().getStringValue()).path("timestamp").asString())
        .isEqualTo(
            log.events.stream()
                .map(event -> tuple(event.id(), event.type(), event.timestamp()))
                .toList());
    assertThat(records.get(0).getTimeUnixNano())
        .isEqualTo(log.events.get(0).second() * 1_000_000_000);
    assertThat(records.get(3).getTimeUnixNano()).as("beyond 64 bits").isZero();
    assertThat(records.subList(0, 2))
        .extracting(LogRecord::getSeverityNumber)
        .containsExactly(SeverityNumber.SEVERITY_NUMBER_INFO, SeverityNumber.SEVERITY_NUMBER_WARN);
  }

  @Test
  void splunkGetsObjectsOneAfterAnotherInRequestsOfUnderAMillionBytes() {
    List<Event> large =
        Logs.steady(300).stream().map(event -> event.with("note", "é".repeat(4_000))).toList();
    receiver.answer(request -> FakeUpstream.json(200, "{\"text\":\"Success\",\"code\":0}"));
    String[] settings =
        receiver.as(
            "soc",
            "splunk",
            "url=" + receiver.url() + "/services/collector/",
            "secret=\"Splunk token\"",
            "format=OCSF");
    try (Engine engine = start(engines, FakeUpstream.tenant(large), folder, settings)) {
      receiver.awaitExactly(large);
    }
    assertThat(receiver.requests())
        .allSatisfy(
            request -> {
              assertThat(request.target()).isEqualTo("/services/collector/event");
              assertThat(request.headers().get("Authorization")).isEqualTo("Splunk token");
              assertThat(request.body().getBytes(UTF_8)).hasSizeLessThan(1_000_000);
            });
    JsonNode first = receiver.requests().get(0).documents().get(0);
    assertThat(first.propertyNames()).containsExactly("time", "source", "sourcetype", "event");
    assertThat(first.path("time").asLong()).isEqualTo(large.get(0).second());
    assertThat(first.path("sourcetype").asString()).isEqualTo("audit_gateway:ocsf");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          splunk | 400 | {"text":"Data channel is missing","code":10} | Turn off indexer acknowledgement
          splunk | 200 | <!doctype html>Sign in                       | That is a web page
          otlp   | 302 | Moved                                        | Redirects are not followed
          slack  | 404 | no_service                                   | Slack says no_service
          """)
  void anAnswerThatIsNoAcknowledgementIsNamedAndTheBatchIsKept(
      String type, int status, String body, String remedy, CapturedOutput output) {
    receiver.answerNext(FakeUpstream.json(status, body));
    try (Engine engine =
        start(
            engines,
            log.tenant,
            folder,
            receiver.as("soc", type, "filter.event-types=export_dataset,get_datasets"))) {
      Destinations.awaitDelivered(engine, "soc", 6);
    }
    assertThat(output).contains(remedy);
    assertThat(receiver.requests()).hasSize(2);
    assertThat(receiver.requests().get(1).body()).contains(Event.ids(log.events.subList(3, 8)));
  }

  @Test
  void slackGetsSentencesInWhichANameIsOnlyText() {
    try (Engine engine =
        start(
            engines,
            log.tenant,
            folder,
            and("audit.public-url=https://audit.example/tools/viewer"),
            receiver.as("alerts", "slack", "filter.exclude-event-types=get_datasets"))) {
      receiver.awaitRequests(1);
    }
    JsonNode message = Receiver.parse(receiver.requests().get(0).body());
    assertThat(message.propertyNames()).containsExactly("text");
    List<String> lines = List.of(message.path("text").asString().split("\\R", -1));
    Event failure = log.events.get(1);
    assertThat(lines).hasSize(3);
    assertThat(lines.get(1))
        .isEqualTo(
            "%s Sign-in failed: wrong password, by “Title u1”. <https://audit.example/tools/viewer?event=%s&amp;eventTime=%s|Open>",
            failure.timestamp(), failure.id(), failure.timestamp().replace(":", "%3A"));
    assertThat(lines.get(0))
        .contains("Dataset exported, by “x", "&lt;!channel&gt;", "dataset “name-d1”.");
    assertThat(lines)
        .allSatisfy(
            line ->
                assertThat(line.replaceFirst(" <https://audit.example/[^<>|]+\\|Open>$", ""))
                    .doesNotContain("<", ">", "@here", "://", "`"));
  }

  @Test
  void slackGetsABurstAsOneCountAndAtMostAMessageASecond() {
    List<Event> burst = Logs.steady(3_000);
    FakeTenant tenant = FakeUpstream.tenant(burst);
    engines.filled(tenant, folder).close();
    receiver.answerNext(Receiver.status(503));
    try (Engine engine =
        start(
            engines,
            tenant,
            folder,
            and("audit.public-url=https://audit.example", "audit.name=R&D <EU>"),
            receiver.as("alerts", "slack", "filter.failed=false"))) {
      Destinations.awaitDelivered(engine, "alerts", 3_000);
    }
    List<Receiver.Request> requests = receiver.requests();
    assertThat(requests).hasSize(2);
    assertThat(requests.get(1).nanos() - requests.get(0).nanos())
        .isGreaterThanOrEqualTo(1_000_000_000L);
    List<String> lines =
        Receiver.parse(requests.get(1).body()).path("text").asString().lines().toList();
    assertThat(lines).hasSize(12).startsWith("Audit log of R&amp;D &lt;EU&gt;:");
    assertThat(lines.get(1))
        .startsWith("3000 events from " + burst.get(0).timestamp())
        .contains("<https://audit.example/viewer?failed=false&amp;maximum=");
  }
}
