package dev.auditgateway.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.upstream.http.BufferedResponse;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlatformClockTest {
  private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");

  private final Clock ours = Clock.fixed(NOW, ZoneOffset.UTC);
  private final PlatformClock clock =
      new PlatformClock(ours, () -> 0, new AnomalyReporter(new SimpleMeterRegistry(), ours));

  @ParameterizedTest
  @CsvSource({
    // our clock at the headers, and afterwards; then the earlier and the later time
    "900,  0,    0,    0",
    "-900, 0,    0,    0",
    "0,    900,  0,    900",
    "0,    -900, -900, 0"
  })
  void aJumpOfOurClockAfterTheLastHeaderDoesNotMoveTheStatedTime(
      long before, long after, long earlier, long later) {
    Clock jumped = Clock.offset(ours, Duration.ofSeconds(after));
    PlatformClock platform =
        new PlatformClock(jumped, () -> 0, new AnomalyReporter(new SimpleMeterRegistry(), ours));
    for (int i = 0; i < 3; i++) {
      platform.observe(
          new BufferedResponse.Timing(NOW.plusSeconds(before), NOW.plusSeconds(before), NOW));
    }

    assertThat(platform.statedNow()).hasValue(NOW.getEpochSecond());
    assertThat(platform.earlierNow()).isEqualTo(NOW.getEpochSecond() + earlier);
    assertThat(platform.laterNow()).isEqualTo(NOW.getEpochSecond() + later);
  }

  /** Each figure is in seconds ahead of our clock. */
  @ParameterizedTest
  @CsvSource({
    // headers, the clock after each, and each response's own time
    "90 90,              90 90,            90 90",
    "0 0 900 0,          0 0 0 0,          0 0 0 0",
    "0 0 -900 0,         0 0 0 0,          0 0 -900 0",
    "90 90 0 90,         90 90 90 90,      90 90 0 90",
    "900 0 0,            900 0 0,          900 0 0",
    "0 900 0,            0 0 0,            0 0 0",
    "0 0 900 900,        0 0 0 900,        0 0 0 900",
    "0 0 -900 -900,      0 0 0 -900,       0 0 -900 -900"
  })
  void takesTwoHeadersToMove(String headers, String expectedClock, String expectedReadAt) {
    List<String> readAt = new ArrayList<>();
    List<String> times = new ArrayList<>();
    for (String ahead : headers.split(" ", -1)) {
      long second =
          clock.observe(
              new BufferedResponse.Timing(NOW, NOW, NOW.plusSeconds(Long.parseLong(ahead))));
      readAt.add(String.valueOf(second - NOW.getEpochSecond()));
      times.add(String.valueOf(clock.now() - NOW.getEpochSecond()));
    }

    assertThat(String.join(" ", times)).isEqualTo(expectedClock);
    assertThat(String.join(" ", readAt)).isEqualTo(expectedReadAt);
  }
}
