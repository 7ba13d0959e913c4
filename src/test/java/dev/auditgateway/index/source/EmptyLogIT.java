package dev.auditgateway.index.source;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** A platform that answers 200 with no events for a while, as one that is starting up might. */
@ExtendWith(OutputCaptureExtension.class)
class EmptyLogIT {

  private static final String SMALL_PAGES = "audit.upstream.page-size=16";
  private static final String NO_RECONCILING = "audit.index.reconcile-interval=0s";

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = Logs.steady(1_000);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  @TempDir private Path folder;

  private void answerWithNothing(int afterCalls, int forCalls) {
    AtomicInteger calls = new AtomicInteger(-afterCalls);
    tenant.tamper(
        usual -> {
          int call = calls.getAndIncrement();
          return call >= 0 && call < forCalls ? FakeTenant.emptied(usual) : usual;
        });
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 5, 30})
  void aFillIsWholeWheneverThatBegins(int afterCalls) {
    answerWithNothing(afterCalls, 40);
    try (Engine engine = engines.syncing(tenant, folder, SMALL_PAGES, NO_RECONCILING)) {
      engine.awaitIndexed(1_000);

      assertThat(engine.anonymously().allIds("first", 1000)).isEqualTo(Event.ids(log));
    }
  }

  @Test
  void meanwhileTheIndexClaimsNothingAndSaysWhy(CapturedOutput output) {
    answerWithNothing(0, Integer.MAX_VALUE);
    try (Engine engine = engines.syncing(tenant, folder)) {
      engine.awaitIndexed(0);
      tenant.awaitCalls(12);

      assertThat(engine.indexStatus().completeBefore()).isNull();
      assertThat(engine.indexStatus().reconciledAt()).isNull();
      assertThat(output.getAll()).containsOnlyOnce("The platform lists no events at all.");
      tenant.tamper(usual -> usual);
      assertThat(engine.anonymously().count()).isEqualTo(1_000);
    }
  }

  /** The empty answers begin in the middle of the only reconciliation. */
  @Test
  void aReconciliationDoesNotCountItAsCompared() {
    Event missing = log.get(700);
    tenant.edit(events -> events.remove(missing));
    try (Engine engine = engines.syncing(tenant, folder, NO_RECONCILING)) {
      engine.awaitIndexed(999);
    }
    tenant.edit(events -> events.add(700, missing));
    AtomicInteger emptyAnswers = new AtomicInteger();
    tenant.tamper(
        usual -> {
          if (FakeUpstream.bodyOf(usual).contains(log.get(300).id())) {
            emptyAnswers.compareAndSet(0, 1);
          }
          return emptyAnswers.get() > 0 && emptyAnswers.getAndIncrement() < 40
              ? FakeTenant.emptied(usual)
              : usual;
        });

    try (Engine engine = engines.syncing(tenant, folder, SMALL_PAGES)) {
      IndexedGateway.soon().until(() -> engine.indexStatus().reconciledAt() != null);

      assertThat(emptyAnswers).hasValueGreaterThan(40);
      assertThat(engine.anonymously().allIds("first", 1000)).isEqualTo(Event.ids(log));
    }
  }
}
