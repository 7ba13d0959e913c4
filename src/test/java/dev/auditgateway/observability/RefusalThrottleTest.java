package dev.auditgateway.observability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.FakeClock;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RefusalThrottleTest {

  private final FakeClock clock = new FakeClock();
  private final RefusalThrottle throttle = new RefusalThrottle(clock);

  @Test
  void eachAddressGetsALineAMinuteAndTheNextLineCountsTheRest() {
    assertThat(throttle.admit("a")).hasValue(0);
    assertThat(throttle.admit("a")).isEmpty();
    assertThat(throttle.admit("b")).hasValue(1);
    clock.advance(Duration.ofSeconds(59));
    assertThat(throttle.admit("a")).isEmpty();
    assertThat(throttle.admit("b")).isEmpty();
    clock.advance(Duration.ofSeconds(1));
    assertThat(throttle.admit("a")).hasValue(2);
  }

  @Test
  void manyAddressesGetAHundredLinesInAll() {
    assertThat(IntStream.range(0, 1000).mapToObj(i -> throttle.admit("a" + i)).toList())
        .filteredOn(OptionalLong::isPresent)
        .hasSize(100);
    clock.advance(Duration.ofMinutes(1));
    assertThat(throttle.admit("b")).hasValue(900);
  }
}
