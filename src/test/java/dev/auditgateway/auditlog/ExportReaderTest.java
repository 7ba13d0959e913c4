package dev.auditgateway.auditlog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.FakeClock;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.upstream.http.FakeTransport;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.test.subscriber.TestSubscriber;

class ExportReaderTest {

  @RegisterExtension static final FakeClock clock = new FakeClock();

  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(128 * 10));

  @AutoClose
  private final Engine engine = Engine.on(clock, "audit.upstream.token=" + tenant.token());

  @Test
  void readsTwoBatchesAheadOfItsConsumerAndStopsWhenCancelled() {
    TestSubscriber<ExportBatch<EventEdge>> consumer =
        TestSubscriber.builder().initialRequest(2).build();
    engine
        .bean(AuditLog.class)
        .export(
            engine.bean(ReadContexts.class).forGateway("test"),
            EventPageRequest.all(TimeRange.ALL, false))
        .subscribe(consumer);

    clock.advance(Duration.ofHours(1));
    assertThat(consumer.getReceivedOnNext()).hasSize(2);
    assertThat(tenant.calls()).isEqualTo(2 + 2);

    consumer.request(Long.MAX_VALUE);
    assertThat(engine.bean(FakeTransport.class).inFlight())
        .as("a call, long after the timeout")
        .isOne();
    consumer.cancel();
    assertThat(engine.bean(FakeTransport.class).inFlight()).isZero();
    assertThat(tenant.callsFor(() -> clock.advance(Duration.ofHours(1)))).isZero();
  }
}
