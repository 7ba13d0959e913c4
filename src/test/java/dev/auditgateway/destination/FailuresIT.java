package dev.auditgateway.destination;

import static dev.auditgateway.destination.Destinations.and;
import static dev.auditgateway.destination.Destinations.start;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import mockwebserver3.MockResponse;
import mockwebserver3.SocketEffect;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Receivers that are down, slow or set up wrongly. */
@ExtendWith(OutputCaptureExtension.class)
@SuppressWarnings("try") // An engine needs only to be running.
class FailuresIT {

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>(Logs.steady(100));
  private final FakeTenant tenant = FakeUpstream.tenant(log);

  @AutoClose private final Receiver receiver = new Receiver().on(clock);
  private final String[] soc = receiver.as("soc", "webhook");
  @TempDir private Path folder;

  @Test
  void triesTheSameBatchUnderTheSameIdAndObeysRetryAfter() {
    Event later = Event.at(1, clock.second() - 1);
    receiver.answerNext(
        FakeUpstream.tooManyRequests("3"),
        FakeUpstream.silence(),
        new MockResponse.Builder().onResponseStart(new SocketEffect.CloseSocket()).build(),
        Receiver.status(500));
    try (Engine engine = start(engines, tenant, folder, soc, and("audit.limits.timeout=2s"))) {
      receiver.awaitRequests(1);
      log.add(tenant.append(later));
      receiver.awaitExactly(log);
    }
    List<Receiver.Request> requests = receiver.requests();
    assertThat(requests).hasSize(6);
    assertThat(requests.get(1).nanos() - requests.get(0).nanos())
        .isGreaterThanOrEqualTo(3_000_000_000L);
    assertThat(requests.subList(0, 5))
        .extracting(Receiver.Request::body)
        .containsOnly(requests.get(0).body());
    assertThat(requests.stream().map(request -> request.headers().get("webhook-id")).distinct())
        .hasSize(2);
  }

  @Test
  void aWrongSecretIsLoggedWithItsRemedyAndDelaysNoOtherDestination(CapturedOutput output) {
    receiver.answer(
        request -> FakeUpstream.error(403, "Not " + request.headers() + request.target()));
    try (Receiver stalled = new Receiver().answer(request -> FakeUpstream.silence());
        Receiver healthy = new Receiver();
        Engine engine =
            start(
                engines,
                tenant,
                folder,
                and("audit.limits.timeout=3s", "logging.level.dev.auditgateway=trace"),
                receiver.as(
                    "soc",
                    "splunk",
                    "url=" + receiver.url() + "/hidden-path",
                    "secret=hidden-token",
                    "headers.X-Key=hidden-header"),
                stalled.as("stalled", "otlp"),
                Destinations.settings(
                    "down",
                    "type=syslog",
                    "url=tcp://127.0.0.1:" + FakeUpstream.closedPort(),
                    "start=beginning"),
                healthy.as("healthy", "otlp"))) {
      healthy.awaitExactly(log);
      receiver.awaitRequests(2);
      List<Receiver.Request> requests = receiver.requests();
      assertThat(requests.get(1).nanos() - requests.get(0).nanos())
          .isGreaterThanOrEqualTo(2_000_000_000L);
      assertThat(Destinations.lag(engine, "soc"))
          .isCloseTo((double) (clock.second() - log.get(0).second()), Offset.offset(30.0));
      assertThat(engine.scrape()).doesNotContain("hidden-");
      receiver.answerNext();
      receiver.awaitExactly(log);
      IndexedGateway.soon().until(() -> output.getAll().contains("soc is taking events again"));
    }
    assertThat(output.getAll())
        .containsOnlyOnce("HTTP 403. Check audit.destinations.soc.secret.")
        .contains("Events cannot be sent to down. The connection failed (ConnectException")
        .doesNotContain("hidden-");
  }

  @Test
  void makesItsBatchesSmallEnoughForTheReceiver() {
    receiver.answer(
        request -> request.body().length() > 10_000 ? Receiver.status(413) : Receiver.ok());
    try (Engine engine = start(engines, tenant, folder, soc)) {
      receiver.awaitExactly(log);
    }
    assertThat(receiver.requests()).hasSizeLessThan(40);
  }
}
