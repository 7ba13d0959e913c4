package dev.auditgateway.context;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.github.benmanes.caffeine.cache.Ticker;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class WorkersTest {

  private final AtomicLong nanos = new AtomicLong();
  private final Ticker ticker = nanos::get;
  private final Semaphore busy = new Semaphore(0);
  private final List<String> done = new CopyOnWriteArrayList<>();
  @AutoClose private final Workers workers = new Workers(ticker, 1);

  private void start(String name) {
    workers.nextTurn().doOnSuccess(turn -> done.add(name)).subscribe();
  }

  private void respond(String name, long afterMillis) {
    nanos.addAndGet(Duration.ofMillis(afterMillis).toNanos());
    workers.execute(() -> done.add(name));
  }

  @Test
  void anOperationStartsAtOnceIfNothingIsWaiting() {
    workers.execute(busy::acquireUninterruptibly);

    start("new");

    assertThat(done).containsExactly("new");
    busy.release();
  }

  @Test
  void aNewOperationGivesWayToResponsesForAQuarterOfASecond() {
    workers.execute(busy::acquireUninterruptibly);
    respond("earlier", 1);
    start("new");
    respond("soon after", 249);
    respond("long after", 2);

    busy.release();

    await().until(() -> done.size() == 4);
    assertThat(done).containsExactly("earlier", "soon after", "new", "long after");
  }
}
