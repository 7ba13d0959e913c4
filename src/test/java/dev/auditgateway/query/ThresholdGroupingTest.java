package dev.auditgateway.query;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** {@code ThresholdPropertyIT} compares the groups themselves with a plain list. */
class ThresholdGroupingTest {

  @Test
  void everyDimensionOfGroupsMayBeUsed() {
    assertThat(Stream.of(EventDimension.values()))
        .allSatisfy(
            dimension ->
                assertThat(ThresholdGrouping.valueOf(dimension.name()).keyAttribute())
                    .isEqualTo(dimension.attribute()));
  }
}
