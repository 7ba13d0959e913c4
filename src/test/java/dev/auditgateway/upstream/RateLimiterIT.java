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
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RateLimiterIT {
  private final Gateway gateway = Gateway.uncached();
  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(10));
  private final Client client = gateway.as(tenant);

  @ParameterizedTest
  @CsvSource({
    "429, 120, RATE_LIMITED, 120",
    "503, 120, UPSTREAM_UNAVAILABLE, 120",
    "429, 99999999999999999999, RATE_LIMITED, 3600"
  })
  void remembersRetryAfterForThatCredentialAlone(
      int status, String header, String code, int seconds) {
    tenant.answerNext(FakeUpstream.tooManyRequests(header).newBuilder().code(status).build());

    for (int query = 0; query <= 10; query++) {
      assertThat(client.tryPage().assertError(code).retryAfterSeconds())
          .isBetween(seconds - 20, seconds);
    }

    assertThat(tenant.calls()).isOne();
    assertThat(gateway.as(FakeUpstream.tenant(Logs.steady(3))).page().ids()).hasSize(3);
  }

  @Test
  void otherQueriesWaitOutAShortPause() {
    List<Instant> arrivals = new CopyOnWriteArrayList<>();
    tenant.tamper(
        usual ->
            arrivals.add(Instant.now()) && arrivals.size() == 1
                ? FakeUpstream.tooManyRequests("1")
                : usual);
    double refusals = gateway.anomalies("rate_limited");
    CompletableFuture<Result> first = client.queryLater("{ auditEvents { totalCount } }");
    await().until(() -> gateway.anomalies("rate_limited") > refusals);

    assertThat(client.page().ids()).hasSize(10);

    first.join().assertData("{'auditEvents': {'totalCount': 10}}");
    assertThat(arrivals.subList(1, arrivals.size()))
        .hasSize(2)
        .allMatch(arrival -> arrival.isAfter(arrivals.get(0).plusMillis(990)));
  }

  @Test
  void aCountGoesAtThePlatformsPaceAndFullSpeedReturns() {
    FakeTenant limited = FakeUpstream.tenant(Logs.steady(20_000));
    AtomicInteger refused = limited.limitCallsPerSecond(20);

    assertThat(gateway.as(limited).count()).isEqualTo(20_000);

    assertThat(refused).hasValueBetween(1, limited.calls() / 3);

    // Calls that were still spaced out for 20 a second could not overlap like this.
    limited.slow(Duration.ofMillis(40));
    assertThat(gateway.as(limited).count()).isEqualTo(20_000);
    assertThat(limited.mostInFlight()).isGreaterThanOrEqualTo(6);
  }

  @Test
  void aPlatformThatAlwaysRefusesIsNotAskedForEver() {
    tenant.tamper(usual -> FakeUpstream.error(429, "Slow down"));

    client.tryPage().assertError("RATE_LIMITED", "HTTP 429");
    assertThat(tenant.calls()).isEqualTo(7);
  }
}
