package dev.auditgateway.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class TimestampsTest {

  @Test
  void writesWhatTheJdkWould() {
    long firstOfYear0 = Instant.parse("0000-01-01T00:00:00Z").getEpochSecond();
    long lastOfYear9999 = Instant.parse("9999-12-31T23:59:59Z").getEpochSecond();
    LongStream edges =
        LongStream.of(firstOfYear0 - 1, firstOfYear0, -1, 0, lastOfYear9999, lastOfYear9999 + 1);

    LongStream.concat(edges, new Random(3).longs(10_000, firstOfYear0, lastOfYear9999))
        .forEach(
            second ->
                assertThat(Timestamps.format(second))
                    .isEqualTo(Instant.ofEpochSecond(second).toString()));
  }
}
