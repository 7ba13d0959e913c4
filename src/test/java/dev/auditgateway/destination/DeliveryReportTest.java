package dev.auditgateway.destination;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.destination.sink.DeliveryException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.support.FakeClock;
import dev.auditgateway.support.platform.Logs;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class DeliveryReportTest {

  private final FakeClock clock = new FakeClock();
  private final SimpleMeterRegistry meters = new SimpleMeterRegistry();
  private final DeliveryReport report =
      new DeliveryReport("soc", () -> TimeRange.LATEST, meters, clock);

  private double lag() {
    return meters.get("audit.destination.lag").gauge().value();
  }

  @Test
  void theLagGrowsInAnOutageEvenIfTheNextEventIsDatedInTheFuture() {
    long nextYear = clock.instant().getEpochSecond() + Logs.YEAR;
    for (int attempt = 0; attempt < 3; attempt++) {
      report.waitingFor(nextYear);
      report.failed(new DeliveryException(DeliveryException.Kind.OUTAGE, "It is down."));
      clock.advance(Duration.ofMinutes(1));
    }
    assertThat(lag()).isEqualTo(180);
    report.delivered(1);
    report.waitingFor(Batch.NO_SECOND);
    assertThat(lag()).isZero();
  }
}
