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
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RateLimiterTest {

  @RegisterExtension static final FakeClock clock = new FakeClock();
  @AutoClose private static final Engine engine = Engine.on(clock, "audit.cache.ttl=0s");

  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(10));
  private final QueryClient client = engine.as(tenant);

  @ParameterizedTest
  @CsvSource({
    "429, 120, RATE_LIMITED, 120",
    "503, 120, UPSTREAM_UNAVAILABLE, 120",
    "429, 99999999999999999999, RATE_LIMITED, 3600"
  })
  void remembersRetryAfterForThatCredentialAlone(
      int status, String header, String code, int seconds) {
    tenant.answerNext(FakeUpstream.tooManyRequests(header).newBuilder().code(status).build());

    for (int waited = 0; waited <= 10; waited++) {
      assertThat(client.tryPage().assertError(code).retryAfterSeconds())
          .isEqualTo(seconds - waited);
      clock.advance(Duration.ofSeconds(1));
    }
    assertThat(tenant.calls()).isOne();
    assertThat(engine.as(FakeUpstream.tenant(Logs.steady(3))).page().ids()).hasSize(3);

    clock.advance(Duration.ofSeconds(seconds - 11));
    assertThat(client.page().ids()).hasSize(10);
  }

  @Test
  void otherQueriesWaitOutAShortPause() {
    List<Instant> arrivals = new ArrayList<>();
    tenant.tamper(
        usual ->
            arrivals.add(clock.instant()) && arrivals.size() == 1
                ? FakeUpstream.tooManyRequests("1")
                : usual);
    double refusals = engine.anomalies("rate_limited");

    CompletableFuture<Result> first = client.queryLater("{ auditEvents { totalCount } }");
    clock.advance(FakeTransport.USUAL_LATENCY);
    assertThat(engine.anomalies("rate_limited")).isEqualTo(refusals + 1);

    assertThat(client.page().ids()).hasSize(10);
    clock.await(first).assertData("{'auditEvents': {'totalCount': 10}}");
    assertThat(arrivals.subList(1, arrivals.size()))
        .hasSize(2)
        .allMatch(arrival -> arrival.isAfter(arrivals.get(0).plusSeconds(1)));
  }

  @Test
  void aCountGoesAtThePlatformsPaceAndFullSpeedReturns() {
    FakeTenant limited = FakeUpstream.tenant(Logs.steady(20_000));
    AtomicInteger refused = limited.limitCallsPerSecond(20, clock::second);

    assertThat(engine.as(limited).count()).isEqualTo(20_000);
    assertThat(refused).hasValueBetween(1, limited.calls() / 3);

    // Calls that were still spaced out for 20 a second could not overlap like this.
    limited.tamper(usual -> usual);
    assertThat(
            engine
                .bean(FakeTransport.class)
                .maxInFlightDuring(() -> assertThat(engine.as(limited).count()).isEqualTo(20_000)))
        .isGreaterThanOrEqualTo(6);
  }

  @Test
  void aPlatformThatAlwaysRefusesIsNotAskedForEver() {
    tenant.tamper(usual -> FakeUpstream.error(429, "Slow down"));

    client.tryPage().assertError("RATE_LIMITED", "HTTP 429");
    assertThat(tenant.calls()).isEqualTo(7);
  }
}
