package dev.auditgateway.platform;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.observability.OperationTrace;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.FakeClock;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.test.subscriber.TestSubscriber;

/** Subscriptions with the default settings: a poll every 2 s, and a settle time of 60 s. */
class TailPollerTest {

  @RegisterExtension static final FakeClock clock = new FakeClock();
  @AutoClose private static final Engine engine = Engine.on(clock);

  private final FakeTenant tenant = FakeUpstream.tenant(List.of());
  private final List<String> received = new ArrayList<>();
  private final Disposable.Composite subscriptions = Disposables.composite();

  private Flux<String> ids() {
    Caller caller = Caller.auditor("subscriber", new Credential.Forwarded(tenant.token()), null);
    ReadContext context =
        engine
            .bean(ReadContexts.class)
            .forCaller(
                caller,
                engine.bean(HeapBudget.class).open(HeapBudget.Use.RESULTS),
                OperationTrace.none());
    return engine
        .bean(AuditLog.class)
        .subscribe(context, EventFilter.within(TimeRange.ALL), false, null)
        .map(live -> live.edge().node().id());
  }

  private void subscribe() {
    subscriptions.add(ids().subscribe(received::add));
    pass(1);
  }

  @AfterEach
  void pollingStopsWithTheLastSubscriber() {
    subscriptions.dispose();

    assertThat(tenant.callsFor(() -> pass(60))).isZero();
  }

  private static void pass(int seconds) {
    clock.advance(Duration.ofSeconds(seconds));
  }

  /** The platform lists it among the events of its date. */
  private String add(String id, int secondsLate) {
    tenant.edit(
        log -> {
          log.add(new Event(id, clock.second() - secondsLate, "login", Map.of()));
          log.sort(Comparator.comparingLong(Event::second));
        });
    return id;
  }

  @Test
  void eachPollFindsWhatIsUpToASettleTimeLateAndASweepFindsTheRest() {
    double late = engine.anomalies("late_event");
    add("old", 30);
    subscribe();

    add("A", 0);
    pass(3);
    add("B", 45);
    add("C", 300);
    add("too late", 700);
    pass(50);
    assertThat(received).containsExactly("A", "B");

    pass(600);
    assertThat(received).containsExactly("A", "B", "C");
    assertThat(engine.anomalies("late_event")).isEqualTo(late + 1);
  }

  @Test
  void anOutageLongerThanASweepLosesNothing() {
    subscribe();
    tenant.tamper(usual -> FakeUpstream.error(503, "Down"));
    List<String> added = new ArrayList<>();
    for (int minute = 0; minute < 20; minute++) {
      added.add(add("minute " + minute, 0));
      pass(60);
    }
    assertThat(received).isEmpty();

    tenant.tamper(usual -> usual);
    pass(16);
    assertThat(received).isEqualTo(added);
  }

  @Test
  void aSubscriberThatStopsReadingCatchesUpAndDelaysNobody() {
    subscribe();
    TestSubscriber<String> slow = TestSubscriber.builder().initialRequest(0).build();
    ids().subscribe(slow);
    subscriptions.add(slow::cancel);
    List<String> added = new ArrayList<>();
    for (int minute = 0; minute < 15; minute++) {
      added.add(add("minute " + minute, 0));
      pass(60);
    }
    assertThat(received).isEqualTo(added);

    slow.request(Long.MAX_VALUE);
    pass(3);
    assertThat(slow.getReceivedOnNext()).isEqualTo(added);
  }
}
