package dev.auditgateway.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class BackoffTest {

  private static List<Long> secondsOf(Backoff backoff) {
    return LongStream.of(0, 1, 2, 3, 4, Long.MAX_VALUE)
        .mapToObj(retries -> backoff.delay(retries).toSeconds())
        .toList();
  }

  @Test
  void growsUpToItsMaximum() {
    Duration first = Duration.ofSeconds(2);
    Duration max = Duration.ofSeconds(9);

    assertThat(secondsOf(Backoff.exponential(first, max))).containsExactly(2L, 4L, 8L, 9L, 9L, 9L);
    assertThat(secondsOf(Backoff.linear(first, max))).containsExactly(2L, 4L, 6L, 8L, 9L, 9L);
  }

  @Test
  void jitterOnlyShortensAWait() {
    Backoff backoff = Backoff.linear(Duration.ofSeconds(1), Duration.ofSeconds(1)).withJitter(0.25);

    LongSummaryStatistics millis =
        LongStream.range(0, 1000)
            .map(retries -> backoff.delay(retries).toMillis())
            .summaryStatistics();

    assertThat(millis.getMin()).isBetween(750L, 800L);
    assertThat(millis.getMax()).isBetween(950L, 1000L);
  }
}
