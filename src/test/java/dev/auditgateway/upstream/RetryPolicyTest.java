package dev.auditgateway.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.FakeClock;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.upstream.http.FakeTransport;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RetryPolicyTest {

  @RegisterExtension static final FakeClock clock = new FakeClock();
  @AutoClose private static final Engine engine = Engine.on(clock, "audit.cache.ttl=0s");

  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(200));
  private final QueryClient client = engine.as(tenant);
  private final List<Instant> arrivals = new ArrayList<>();

  @BeforeEach
  void refillTheRetryBudget() {
    clock.advance(Duration.ofMinutes(1));
  }

  private void failFirstCalls(int calls, MockResponse failure) {
    tenant.tamper(
        usual -> arrivals.add(clock.instant()) && arrivals.size() <= calls ? failure : usual);
  }

  /** From the answer to one call until the start of the next. */
  private long millisWaitedAfter(int call) {
    return Duration.between(arrivals.get(call), arrivals.get(call + 1))
        .minus(FakeTransport.USUAL_LATENCY)
        .toMillis();
  }

  @Test
  void waitsUpToTwiceAsLongBeforeEachRetry() {
    failFirstCalls(5, FakeUpstream.error(503, "Down"));

    assertThat(client.page().ids()).hasSize(128);
    for (int call = 0; call < 5; call++) {
      assertThat(millisWaitedAfter(call)).isBetween(20L << call, 80L << call);
    }
  }

  @Test
  void obeysRetryAfter() {
    failFirstCalls(1, FakeUpstream.tooManyRequests("1"));

    assertThat(client.page().ids()).hasSize(128);
    assertThat(millisWaitedAfter(0)).isBetween(1020L, 1080L);
  }

  @Test
  void startsNoRetryAfterFiveSeconds() {
    failFirstCalls(2, FakeUpstream.error(503, "Down"));
    engine.bean(FakeTransport.class).setLatency(Duration.ofSeconds(3));

    Result result = client.tryPage();
    engine.bean(FakeTransport.class).setLatency(FakeTransport.USUAL_LATENCY);

    result.assertError("UPSTREAM_UNAVAILABLE", "HTTP 503");
    assertThat(tenant.calls()).isEqualTo(2);
  }

  @Test
  void theDeadlineEndsACallThatIsNeverAnswered() {
    tenant.tamper(usual -> FakeUpstream.silence());

    assertThat(clock.timeFor(() -> client.tryPage().assertError("TIMEOUT", "audit.limits.timeout")))
        .hasSeconds(30);
    assertThat(engine.bean(FakeTransport.class).inFlight()).isZero();
  }

  @Test
  void doesNotMultiplyTheLoadOnAnUpstreamThatIsDown() {
    tenant.tamper(usual -> FakeUpstream.error(503, "Down"));

    List<CompletableFuture<Result>> answers =
        Stream.generate(() -> client.queryLater("{ auditEvents { nodes { id } } }"))
            .limit(100)
            .toList();

    answers.forEach(answer -> clock.await(answer).assertError("UPSTREAM_UNAVAILABLE", "HTTP 503"));
    assertThat(tenant.calls()).as("one call each, and the budget of retries").isEqualTo(100 + 20);
    tenant.tamper(usual -> usual);
    assertThat(client.page().ids()).hasSize(128);
  }
}
