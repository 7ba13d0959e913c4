package dev.auditgateway.observability;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class AnomalyReporterTest {
  private final MeterRegistry meters = new SimpleMeterRegistry();
  private Instant now = Instant.EPOCH;
  private final AnomalyReporter reporter =
      new AnomalyReporter(meters, ((InstantSource) () -> now).withZone(ZoneOffset.UTC));

  @Test
  void countsEverySightingAndLogsFewOfThem(CapturedOutput output) {
    LoggingSystem.get(getClass().getClassLoader()).setLogLevel("audit.anomalies", LogLevel.WARN);
    for (int seconds : List.of(90, 100, 130, 400, 90)) {
      reporter.reportBeyondSettleTime(Anomaly.LATE_EVENT, "Synthetic.", seconds);
    }
    now = now.plusSeconds(600);
    reporter.reportBeyondSettleTime(Anomaly.LATE_EVENT, "Synthetic.", 70);

    assertThat(meters.counter("audit.upstream.anomalies", "kind", "late_event").count())
        .isEqualTo(6);
    assertThat(
            output
                .getOut()
                .lines()
                .filter(
                    line -> line.contains("WARN") && line.contains("kind=late_event Synthetic.")))
        .map(line -> line.substring(line.indexOf("settle-time")))
        .containsExactly(
            "settle-time to 140s or more.",
            "settle-time to 610s or more.",
            "settle-time to 110s or more.");
  }
}
