package dev.auditgateway.destination.sink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.destination.sink.DeliveryException.Kind;
import dev.auditgateway.query.Arrival;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.support.platform.FakeUpstream;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

/** Which answers count as delivery, for each kind that speaks HTTP. */
class AcknowledgementTest {

  private volatile MockResponse answer;
  @AutoClose private final MockWebServer receiver = FakeUpstream.serve(request -> answer);

  private int sendOneEvent(String kind, int status, String type, String body)
      throws DeliveryException {
    answer =
        new MockResponse.Builder()
            .code(status)
            .setHeader("Content-Type", type)
            .body(body == null ? "" : body)
            .build();
    String secret = kind.equals("splunk") ? "Splunk token" : "whsec_" + "A".repeat(32);
    ReceiverSettings given =
        new Binder(
                new MapConfigurationPropertySource(
                    Map.of("type", kind, "url", FakeUpstream.urlOf(receiver), "secret", secret)))
            .bindOrCreate("", ReceiverSettings.class);
    SinkSettings settings =
        new SinkSettings("audit.destinations.soc", given, FilterInput.of(null), false, null, "");
    try (Sink sink =
        given.type().factory().create(settings, new OkHttpClient(), Clock.systemUTC())) {
      return sink.send(
          List.of(new Message(new Arrival(0, "e"), 0, "{}".getBytes(StandardCharsets.UTF_8))));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          splunk  | 200 | application/json       | {"text":"Success","code":0}
          splunk  | 200 | application/json       | {"text":"Nearly full","code":24}
          splunk  | 200 | application/json       | {"text":"Nearly full","code":25}
          otlp    | 200 | application/json       | {}
          otlp    | 200 | application/json       | {"partialSuccess":{}}
          otlp    | 200 | application/x-protobuf |
          otlp    | 204 | text/plain             |
          slack   | 200 | text/html              | ok
          slack   | 200 | application/json       | {"ok":true}
          http    | 202 | application/json       | {}
          http    | 200 | application/json       | {"message": "success"}
          http    | 200 | text/plain             |
          webhook | 204 | text/plain             |
          webhook | 200 | text/html              | Thanks
          webhook | 200 | application/xml        | <received/>
          webhook | 200 | text/html              | {"echo":"<b>a name</b>"}
          """)
  void theseAreTaken(String kind, int status, String type, String body) throws DeliveryException {
    assertThat(sendOneEvent(kind, status, type, body)).as("events dropped").isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          splunk  | 200 | application/json | {"error":"Sign in first"}  | REFUSAL | acknowledgement
          splunk  | 200 | text/plain       | Sign in first              | REFUSAL | acknowledgement
          splunk  | 200 | application/json |                            | REFUSAL | acknowledgement
          splunk  | 200 | application/json | {"code":null}              | REFUSAL | acknowledgement
          splunk  | 200 | application/json | {"code":17}                | REFUSAL | Its code is 17
          splunk  | 400 | application/json | {"code":21}                | REFUSAL | The token is invalid or disabled. Check audit.destinations.soc.secret
          splunk  | 400 | application/json | {"code":22}                | REFUSAL | The token is invalid or disabled
          splunk  | 400 | application/json | {"code":6}                 | CONTENT | refuses what is sent
          splunk  | 429 | application/json | {"code":26}                | OUTAGE  | busy
          otlp    | 200 | application/json | {"code":14,"message":"No"} | REFUSAL | acknowledgement
          otlp    | 200 | application/json | []                         | REFUSAL | acknowledgement
          otlp    | 200 | text/plain       | Sign in first              | REFUSAL | acknowledgement
          otlp    | 200 | text/plain       |                            | REFUSAL | acknowledgement
          otlp    | 200 | application/json | {"partialSuccess":{"rejectedLogRecords":"1"}} | CONTENT | every record
          slack   | 200 | text/plain       | Sign in first              | REFUSAL | acknowledgement
          slack   | 200 | application/json | {"ok":false}               | REFUSAL | acknowledgement
          http    | 200 | text/html        | <!doctype html>Sign in     | REFUSAL | a web page
          http    | 403 | application/json | {}                         | REFUSAL | Check audit.destinations.soc.headers
          http    | 408 | application/json | {}                         | OUTAGE  | busy
          http    | 413 | application/json | {}                         | CONTENT | refuses what is sent
          http    | 415 | application/json | {}                         | REFUSAL | HTTP 415
          webhook | 200 | text/html        | <!doctype html>Sign in     | REFUSAL | a web page
          webhook | 200 | text/plain       | <html>Sign in</html>       | REFUSAL | a web page
          webhook | 200 | text/html        | Please <a>sign in</a>      | REFUSAL | a web page
          """)
  void theseAreNot(String kind, int status, String type, String body, Kind remedy, String message) {
    assertThatThrownBy(() -> sendOneEvent(kind, status, type, body))
        .hasMessageContaining(message)
        .isInstanceOfSatisfying(
            DeliveryException.class, failure -> assertThat(failure.kind()).isEqualTo(remedy));
  }

  @Test
  void aSplunkTokenMayBePastedWithItsScheme() throws Exception {
    sendOneEvent("splunk", 200, "application/json", "{\"code\":0}");

    assertThat(receiver.takeRequest().getHeaders().get("Authorization")).isEqualTo("Splunk token");
  }
}
