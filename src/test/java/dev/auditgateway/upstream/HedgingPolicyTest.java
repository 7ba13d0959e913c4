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
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class HedgingPolicyTest {

  private static final String PAGE = "{ auditEvents(first: 5) { nodes { id } } }";

  @RegisterExtension static final FakeClock clock = new FakeClock();

  @AutoClose
  private static final Engine engine = Engine.on(clock, "audit.upstream.hedge-after=400ms");

  private final FakeTransport transport = engine.bean(FakeTransport.class);
  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(10));
  private final QueryClient client = engine.as(tenant);

  @AfterEach
  void noAttemptIsLeftRunning() {
    transport.setLatency(FakeTransport.USUAL_LATENCY);
    assertThat(transport.inFlight()).isZero();
  }

  @Test
  void everyoneWaitingForAStalledCallGetsTheSecondAttemptsAnswer() {
    double stalls = engine.anomalies("stalled_call");
    tenant.answerNext(FakeUpstream.silence());

    List<CompletableFuture<Result>> answers =
        Stream.generate(() -> client.queryLater(PAGE)).limit(3).toList();
    clock.advance(Duration.ofMillis(399));
    assertThat(tenant.calls()).isOne();

    answers.forEach(
        answer -> assertThat(clock.await(answer).data().findValuesAsString("id")).hasSize(5));
    assertThat(tenant.calls()).isEqualTo(2);
    assertThat(engine.anomalies("stalled_call")).isEqualTo(stalls + 1);
  }

  @Test
  void aSecondAttemptThatStallsOrFailsIsReplacedAfterTwiceAsLong() {
    tenant.answerNext(
        FakeUpstream.silence(), FakeUpstream.silence(), FakeUpstream.error(503, "Down"));

    assertThat(clock.timeFor(() -> assertThat(client.page().ids()).hasSize(10)))
        .hasMillis(400 + 800 + 1600 + 40);
    assertThat(tenant.calls()).isEqualTo(4);
  }

  @Test
  void aPlatformThatIsAlwaysSlowerStillWorks() {
    transport.setLatency(Duration.ofMillis(960));

    assertThat(clock.timeFor(() -> assertThat(client.page().ids()).hasSize(10))).hasMillis(960);
    assertThat(tenant.calls()).isEqualTo(2);
  }

  @Test
  void aRefusalIsAnAnswer() {
    tenant.answerNext(FakeUpstream.silence(), FakeUpstream.error(403, "No"));

    client.tryPage().assertError("FORBIDDEN");
  }

  @Test
  void anAnsweredCallIsTimedOnceAndNotRepeated() {
    double timed = engine.metric("audit_upstream_calls_seconds_count");
    tenant.answerNext(FakeUpstream.silence());

    client.page();
    clock.advance(Duration.ofMinutes(1));

    assertThat(tenant.calls()).isEqualTo(2);
    assertThat(engine.metric("audit_upstream_calls_seconds_count")).isEqualTo(timed + 2);
  }
}
