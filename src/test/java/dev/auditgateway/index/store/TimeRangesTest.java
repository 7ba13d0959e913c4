package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.model.TimeRange;
import java.util.BitSet;
import java.util.Random;
import org.junit.jupiter.api.Test;

class TimeRangesTest {

  @Test
  void agreesWithASetOfSeconds() {
    Random random = new Random(1);
    TimeRanges ranges = TimeRanges.parse("");
    BitSet seconds = new BitSet();
    for (int i = 0; i < 500; i++) {
      int from = random.nextInt(100);
      int to = from + 1 + random.nextInt(12);
      boolean adds = random.nextBoolean();
      ranges = adds ? ranges.plus(new TimeRange(from, to)) : ranges.minus(new TimeRange(from, to));
      seconds.set(from, to, adds);

      assertThat(TimeRanges.parse(ranges.format()).ranges())
          .isEqualTo(
              seconds.stream()
                  .filter(second -> second == 0 || !seconds.get(second - 1))
                  .mapToObj(second -> new TimeRange(second, seconds.nextClearBit(second)))
                  .toList());
    }
  }

  @Test
  void staysShortByJoiningRangesAndNeverByDroppingOne() {
    TimeRanges ranges = TimeRanges.parse("");
    for (int second = 0; second < 2_200; second += 2) {
      ranges = ranges.plus(new TimeRange(second, second + 1));
    }

    assertThat(ranges.ranges()).hasSize(1_000).endsWith(new TimeRange(1_998, 2_199));
  }
}
