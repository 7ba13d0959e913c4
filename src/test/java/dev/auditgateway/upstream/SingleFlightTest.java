package dev.auditgateway.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

class SingleFlightTest {

  private final SingleFlight<String, Integer> shared = new SingleFlight<>();
  private final AtomicInteger started = new AtomicInteger();
  private final AtomicInteger running = new AtomicInteger();
  private final Flux<Integer> work =
      Mono.fromSupplier(started::incrementAndGet)
          .concatWith(Mono.never())
          .doOnSubscribe(start -> running.incrementAndGet())
          .doOnCancel(running::decrementAndGet);

  @Test
  void workRunsOncePerKeyUntilTheLastSubscriberLeaves() {
    Disposable first = shared.join("a", work).subscribe();

    assertThat(shared.join("a", work).blockFirst()).isEqualTo(1);
    assertThat(shared.join("b", work).blockFirst()).isEqualTo(2);
    assertThat(running).hasValue(1);
    first.dispose();
    assertThat(running).hasValue(0);
    assertThat(shared.join("a", work).blockFirst()).isEqualTo(3);
  }

  @Test
  void joiningAsTheLastOneLeavesNeverFails() {
    Queue<Throwable> failures = new ConcurrentLinkedQueue<>();

    Flux.range(0, 4)
        .flatMap(
            thread ->
                Mono.fromRunnable(
                        () -> {
                          for (int i = 0; i < 50_000; i++) {
                            shared.join("a", work).subscribe(value -> {}, failures::add).dispose();
                          }
                        })
                    .subscribeOn(Schedulers.boundedElastic()))
        .blockLast();

    assertThat(failures).isEmpty();
    assertThat(running).hasValue(0);
  }
}
