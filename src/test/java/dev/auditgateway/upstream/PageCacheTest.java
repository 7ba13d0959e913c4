package dev.auditgateway.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.FakeClock;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.upstream.http.FakeTransport;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PageCacheTest {

  private static final String PAGE = "{ auditEvents(first: 5) { nodes { id } } }";

  @RegisterExtension static final FakeClock clock = new FakeClock();
  @AutoClose private static final Engine engine = Engine.on(clock, "audit.limits.timeout=3s");

  private final List<Event> log = Logs.steady(200);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final QueryClient client = engine.as(tenant);

  private static double requests(String result) {
    return engine.metric("audit_cache_requests_total{result=\"" + result + "\"}");
  }

  @Test
  void keepsASettledPage() {
    double hits = requests("hit");

    assertThat(client.page()).isEqualTo(client.page());
    assertThat(tenant.calls()).isOne();
    assertThat(requests("hit")).isEqualTo(hits + 1);
  }

  @Test
  void aFullPageThatALateEventCouldJoinIsNotKept() {
    long now = clock.second();
    tenant.edit(List::clear);
    IntStream.range(0, 5).forEach(i -> tenant.append(Event.at(i, now - 20)));
    client.page("first", 2);

    Event late = Event.at(9, now - 30);
    tenant.edit(events -> events.add(0, late));

    assertThat(client.page("first", 2).ids()).startsWith(late.id());
  }

  @Test
  void identicalCallsInFlightBecomeOne() {
    double joined = requests("joined");

    List<CompletableFuture<Result>> answers =
        Stream.generate(() -> client.queryLater(PAGE)).limit(10).toList();

    assertThat(requests("joined")).isEqualTo(joined + 9);
    answers.forEach(
        answer ->
            assertThat(clock.await(answer).data().findValuesAsString("id"))
                .isEqualTo(Event.ids(log.subList(0, 5))));
    assertThat(tenant.calls()).isOne();
  }

  @Test
  void oneWaiterLeavingDoesNotFailTheOthers() {
    engine.bean(FakeTransport.class).setLatency(Duration.ofSeconds(4));
    CompletableFuture<Result> first = client.queryLater(PAGE);
    engine.bean(FakeTransport.class).setLatency(FakeTransport.USUAL_LATENCY);
    clock.advance(Duration.ofMillis(1500));
    CompletableFuture<Result> second = client.queryLater(PAGE);

    clock.await(first).assertError("TIMEOUT");
    assertThat(clock.await(second).data().findValuesAsString("id")).hasSize(5);
    assertThat(tenant.calls()).isOne();
  }

  @Test
  void aRevokedTokenReadsNothingOnceTheTtlHasPassed() {
    client.page();
    FakeUpstream.revoke(tenant);

    // Reading it again and again must not keep the page alive.
    for (int seconds = 0; seconds < 30; seconds++) {
      assertThat(client.page().ids()).hasSize(128);
      clock.advance(Duration.ofSeconds(1));
    }

    client.tryPage().assertError("UNAUTHENTICATED");
  }

  @Test
  void aListOfEntitiesReusesTheEndOfTheLogForOneSecond() {
    tenant.edit(events -> events.subList(0, 100).clear());
    Runnable list = () -> client.query("{ auditEntities { totalCount } }").data();
    list.run();

    clock.advance(Duration.ofMillis(999));
    assertThat(tenant.callsFor(list)).isZero();
    clock.advance(Duration.ofMillis(1));
    assertThat(tenant.callsFor(list)).isOne();
  }
}
