package dev.auditgateway.upstream;

import static dev.auditgateway.support.platform.FakeUpstream.error;
import static dev.auditgateway.support.platform.FakeUpstream.tooManyRequests;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import mockwebserver3.SocketEffect;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Each test has a gateway of its own, because all callers share one allowance of retries. */
class RetryPolicyIT {

  private final List<Event> log = Logs.steady(8000);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  @AutoClose private final Gateway gateway = Gateway.start("audit.cache.ttl=0s");
  private final Client client = gateway.as(tenant);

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
    assertThat(gateway.metric("audit_upstream_retries_total")).isGreaterThan(15);
  }

  @Test
  void obeysRetryAfter() {
    List<Instant> arrivals = new CopyOnWriteArrayList<>();
    tenant.tamper(
        usual ->
            arrivals.add(Instant.now()) && arrivals.size() == 1 ? tooManyRequests("1") : usual);

    assertThat(client.page().ids()).hasSize(128);
    assertThat(arrivals.get(1)).isAfter(arrivals.get(0).plusSeconds(1));
  }

  @Test
  void passesOnARetryAfterThatIsPastTheDeadline() {
    String inAnHour =
        DateTimeFormatter.RFC_1123_DATE_TIME.format(
            OffsetDateTime.now(ZoneOffset.UTC).plusHours(1));
    FakeTenant other = FakeUpstream.tenant(log).answerNext(tooManyRequests(inAnHour));
    tenant.answerNext(tooManyRequests("120"));

    assertThat(client.tryPage().assertError("RATE_LIMITED").retryAfterSeconds()).isEqualTo(120);
    assertThat(gateway.as(other).tryPage().assertError("RATE_LIMITED").retryAfterSeconds())
        .isBetween(3500, 3600);
    assertThat(tenant.calls() + other.calls()).isEqualTo(2);
  }

  @Test
  void doesNotMultiplyTheLoadOnAnUpstreamThatIsDown() {
    tenant.tamper(usual -> error(503, "Down"));

    List<CompletableFuture<Result>> answers =
        Stream.generate(() -> client.queryLater("{ auditEvents { nodes { id } } }"))
            .limit(100)
            .toList();

    answers.forEach(answer -> answer.join().assertError("UPSTREAM_UNAVAILABLE", "HTTP 503"));
    assertThat(tenant.calls()).isBetween(101, 135);
    tenant.tamper(usual -> usual);
    assertThat(client.page().ids()).hasSize(128);
  }
}
