package dev.auditgateway.upstream;

import static dev.auditgateway.support.platform.FakeUpstream.error;
import static dev.auditgateway.support.platform.FakeUpstream.tooManyRequests;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import mockwebserver3.MockResponse;
import mockwebserver3.SocketEffect;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Faults on real sockets. Each test has its own gateway, since callers share one retry budget. */
class RetryPolicyIT {

  private final List<Event> log = Logs.steady(8000);
  private final FakeTenant tenant = FakeUpstream.tenant(log);

  @AutoClose
  private final Engine engine = Engine.start("audit.cache.ttl=0s", "audit.upstream.hedge-after=2s");

  private final QueryClient client = engine.as(tenant);

  @Test
  void oneCallInTenFailingCostsNoEventAndNoError() {
    SocketEffect hangUp = SocketEffect.ShutdownConnection.INSTANCE;
    List<UnaryOperator<MockResponse>> faults =
        List.of(
            usual -> error(500, "Oops"),
            usual -> FakeUpstream.json(502, "<html>"),
            usual -> error(409, "Conflict"),
            usual -> error(429, "Slow down"),
            usual -> tooManyRequests("0"),
            usual -> usual.newBuilder().onResponseStart(hangUp).build(),
            usual -> usual.newBuilder().onResponseBody(hangUp).build());
    Random random = new Random(2);
    tenant.tamper(
        usual ->
            random.nextInt(10) == 0
                ? faults.get(random.nextInt(faults.size())).apply(usual)
                : usual);

    assertThat(client.allIds("first", 50)).isEqualTo(Event.ids(log));
    assertThat(client.allIds("first", 300, "order", "NEWEST_FIRST"))
        .isEqualTo(Event.ids(Logs.newestFirst(log)));
    client
        .query("{ auditEventStats { count } }")
        .assertData("{'auditEventStats': {'count': 8000}}");
    assertThat(engine.metric("audit_upstream_retries_total")).isGreaterThan(15);
  }

  @Test
  void aCallThatHangsGetsASecondAttempt() {
    tenant.answerNext(FakeUpstream.silence());

    assertThat(client.page().ids()).hasSize(128);
    assertThat(engine.anomalies("stalled_call")).isPositive();
  }

  @Test
  void passesOnARetryAfterThatIsPastTheDeadline() {
    String inAnHour =
        DateTimeFormatter.RFC_1123_DATE_TIME.format(
            OffsetDateTime.now(ZoneOffset.UTC).plusHours(1));
    FakeTenant other = FakeUpstream.tenant(log).answerNext(tooManyRequests(inAnHour));
    tenant.answerNext(tooManyRequests("120"));

    assertThat(client.tryPage().assertError("RATE_LIMITED").retryAfterSeconds()).isEqualTo(120);
    assertThat(engine.as(other).tryPage().assertError("RATE_LIMITED").retryAfterSeconds())
        .isBetween(3500, 3600);
    assertThat(tenant.calls() + other.calls()).isEqualTo(2);
  }
}
