package dev.auditgateway.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

class IndexPropertiesTest {

  private static IndexProperties bind(String name, String value) {
    return new Binder(new MapConfigurationPropertySource(Map.of("audit.index." + name, value)))
        .bindOrCreate("audit.index", IndexProperties.class);
  }

  @ParameterizedTest
  @CsvSource({
    "reconcile-interval, 7",
    "reconcile-interval, -1d",
    "reconcile-rate, 0",
    "reconcile-rate, NaN"
  })
  void refusesAnAmbiguousOrImpossibleValueByName(String name, String value) {
    assertThatThrownBy(() -> bind(name, value))
        .rootCause()
        .hasMessageStartingWith("audit.index." + name + " must be");
  }

  @Test
  void takesZeroForOffAndARateBelowOne() {
    assertThat(bind("reconcile-interval", "0").reconcileInterval()).isZero();
    assertThat(bind("reconcile-rate", "0.5"))
        .extracting(IndexProperties::reconcileRate, IndexProperties::reconcileInterval)
        .containsExactly(0.5, Duration.ofDays(7));
  }
}
