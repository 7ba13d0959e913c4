package dev.auditgateway.upstream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HedgingPolicyIT {
  private static final String PAGE = "{ auditEvents(first: 5) { nodes { id } } }";

  private final Gateway gateway = Gateway.shared("audit.upstream.hedge-after=400ms");
  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(10));
  private final Client client = gateway.as(tenant);

  @Test
  void everyoneWaitingForAStalledCallGetsTheSecondAttemptsAnswer() {
    double stalls = gateway.anomalies("stalled_call");
    tenant.answerNext(FakeUpstream.silence());

    List<CompletableFuture<Result>> answers =
        Stream.generate(() -> client.queryLater(PAGE)).limit(3).toList();

    answers.forEach(answer -> assertThat(answer.join().data().findValuesAsString("id")).hasSize(5));
    assertThat(tenant.calls()).isEqualTo(2);
    assertThat(gateway.anomalies("stalled_call")).isEqualTo(stalls + 1);
  }

  @Test
  void aSecondAttemptThatStallsOrFailsIsReplaced() {
    tenant.answerNext(
        FakeUpstream.silence(), FakeUpstream.silence(), FakeUpstream.error(503, "Down"));

    assertThat(client.page().ids()).hasSize(10);
    assertThat(tenant.calls()).isEqualTo(4);
  }

  @Test
  void aPlatformThatIsAlwaysSlowerStillWorks() {
    tenant.slow(Duration.ofMillis(960));

    assertThat(client.page().ids()).hasSize(10);
    assertThat(tenant.calls()).isBetween(2, 3);
  }

  @Test
  void aRefusalIsAnAnswer() {
    tenant.answerNext(FakeUpstream.silence(), FakeUpstream.error(403, "No"));

    client.tryPage().assertError("FORBIDDEN");
  }

  @Test
  void anAnsweredCallIsTimedOnceAndNotRepeated() {
    double timed = gateway.metric("audit_upstream_calls_seconds_count");
    tenant.answerNext(FakeUpstream.silence());
    client.page();

    await()
        .during(Duration.ofSeconds(1))
        .until(
            () ->
                tenant.calls() == 2
                    && gateway.metric("audit_upstream_calls_seconds_count") == timed + 2);
  }
}
