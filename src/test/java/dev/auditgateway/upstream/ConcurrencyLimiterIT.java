package dev.auditgateway.upstream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ConcurrencyLimiterIT {

  private static final String PAGE = "{ auditEvents(first: 1) { nodes { id } } }";

  private final Gateway gateway =
      Gateway.shared(
          "audit.cache.ttl=0s",
          "audit.upstream.concurrent-calls=2",
          "audit.upstream.waiting-calls=6");

  @Test
  void shedsTheGreedyCallerAndGivesAnotherItsTurn() {
    FakeTenant greedy = FakeUpstream.tenant(Logs.steady(3));
    FakeTenant modest = FakeUpstream.tenant(Logs.steady(3));
    Semaphore answers = new Semaphore(0);
    greedy.tamper(
        usual -> {
          answers.acquireUninterruptibly();
          return usual;
        });
    List<CompletableFuture<Result>> flood =
        Stream.generate(() -> gateway.as(greedy).queryLater(PAGE)).limit(12).toList();
    Supplier<List<Result>> finished =
        () -> flood.stream().filter(Future::isDone).map(CompletableFuture::join).toList();
    await().until(() -> finished.get().size() == 4);

    CompletableFuture<Result> page = gateway.as(modest).queryLater(PAGE);
    await().until(() -> finished.get().size() == 5);
    assertThat(finished.get())
        .allSatisfy(
            shed -> assertThat(shed.assertError("RATE_LIMITED").retryAfterSeconds()).isOne());
    answers.release(2);

    assertThat(page.join().data().at("/auditEvents/nodes"))
        .as("served while the greedy caller still waits")
        .hasSize(1);
    answers.release(10);
    assertThat(
            flood.stream().map(CompletableFuture::join).filter(result -> result.codes().isEmpty()))
        .hasSize(7);
    assertThat(greedy.mostInFlight()).isEqualTo(2);
  }
}
