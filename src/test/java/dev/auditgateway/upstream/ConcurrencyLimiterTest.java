package dev.auditgateway.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

class ConcurrencyLimiterTest {

  private final List<String> started = new ArrayList<>();
  private final Map<String, Disposable> calls = new HashMap<>();
  private final List<String> shed = new ArrayList<>();
  private final ConcurrencyLimiter limiter =
      new ConcurrencyLimiter(
          new Binder(
                  new MapConfigurationPropertySource(
                      Map.of(
                          "url",
                          "https://tenant.example",
                          "concurrent-calls",
                          4,
                          "waiting-calls",
                          4)))
              .bindOrCreate("", UpstreamProperties.class));

  /** Each call's first letter is its caller. A star is the background. */
  private void start(String names) {
    for (String name : names.split(" ", -1)) {
      Mono<Void> call = Mono.<Void>never().doOnSubscribe(subscription -> started.add(name));
      calls.put(
          name,
          limiter
              .admit(name.startsWith("*") ? null : name.substring(0, 1), call)
              .subscribe(null, refusal -> shed.add(name)));
    }
  }

  private void end(String names) {
    Stream.of(names.split(" ", -1)).map(calls::get).forEach(Disposable::dispose);
  }

  @Test
  void waitingCallersTakeTurnsAndTheLongestQueueIsShed() {
    start("a1 a2 a3 a4 a5 a6 a7 a8 b1 a9");
    end("a1 a2 a3 a4");

    assertThat(shed).containsExactly("a8", "a9");
    assertThat(started).containsExactly("a1", "a2", "a3", "a4", "a5", "b1", "a6", "a7");
  }

  @Test
  void backgroundCallsGetAQuarterOfTheSlotsAndComeAfterEveryCaller() {
    start("*1 *2 *3 *4 *5 *6 a1 a2 a3 a4 a5");
    assertThat(started).containsExactly("*1", "a1", "a2", "a3");

    end("*1 a1 a2 a3");
    assertThat(started).endsWith("a3", "a4", "a5", "*2");
    end("*2");
    assertThat(started).endsWith("*2", "*3");
    assertThat(shed).isEmpty();
  }

  @Test
  void aCallThatIsCancelledWhileItWaitsNeverStartsAndFreesNoSlot() {
    start("a1 a2 a3 a4 b1 *1 c1 *2");
    end("b1 *1");
    assertThat(started).hasSize(4);

    end("a1 a2");
    assertThat(started).endsWith("a4", "c1", "*2");
  }
}
