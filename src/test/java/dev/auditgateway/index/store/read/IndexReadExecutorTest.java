package dev.auditgateway.index.store.read;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.index.store.read.IndexReadExecutor.Source;
import dev.auditgateway.index.store.read.IndexReadExecutor.Task;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.EventCounts;
import dev.auditgateway.query.count.GroupBudget;
import dev.auditgateway.support.Engine;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;

/** Each test holds every thread, queues reads, and then frees one thread to take them in order. */
class IndexReadExecutorTest {

  private static final int CORES = Runtime.getRuntime().availableProcessors();

  private final Semaphore release = new Semaphore(0);
  private final List<String> finished = new CopyOnWriteArrayList<>();
  private final List<IndexView> views = new ArrayList<>();
  private IndexStore store;
  private IndexReadExecutor executor;

  @BeforeEach
  void open(@TempDir Path folder) throws IOException {
    store = Stores.open(folder);
    Stores.commit(store, Stores.events("e", 0, 3));
    executor = new IndexReadExecutor(store, new HeapBudget(), failure -> {});
  }

  @AfterEach
  void close() throws IOException {
    release.release(2 * CORES);
    executor.close();
    views.forEach(IndexView::close);
    store.close();
  }

  private IndexView viewFor(String caller) {
    ReadContext context = Engine.uncached().bean(ReadContexts.class).forGateway(caller);
    views.add(executor.view(context, commit -> new Coverage(0, commit.completeBefore(), 0, 0)));
    return views.get(views.size() - 1);
  }

  private void hold(int threads, BiFunction<Source, Task<Void>, Mono<Void>> pool) {
    Semaphore held = new Semaphore(0);
    Task<Void> waiting =
        reader -> {
          held.release();
          release.acquireUninterruptibly();
          return null;
        };
    try (IndexSnapshot snapshot = store.acquire();
        TextQueryCache textQueries = executor.newTextQueryCache()) {
      for (int i = 0; i < threads; i++) {
        pool.apply(new Source(snapshot, "holder", Visibility.EVERYTHING, textQueries), waiting)
            .subscribe();
      }
      held.acquireUninterruptibly(threads);
    }
  }

  private void start(String caller, Function<IndexView, Mono<?>> read) {
    read.apply(viewFor(caller)).doOnSuccess(answer -> finished.add(caller)).subscribe();
  }

  private static Mono<?> page(IndexView view) {
    return view.page(EventPageRequest.all(TimeRange.ALL, false), Visibility.EVERYTHING);
  }

  private static Mono<?> count(IndexView view, int counts) {
    List<CountRequest> total = List.of(CountRequest.total(EventFilter.within(TimeRange.ALL)));
    GroupBudget budget = new GroupBudget(new HeapBudget().open(HeapBudget.Use.RESULTS));
    return view.count(
        TimeRange.ALL,
        Visibility.EVERYTHING,
        Stream.generate(() -> new EventCounts(total, budget)).limit(counts).toList());
  }

  @Test
  void aPageWaitsForOneOfAnotherCallersManyPages() {
    hold(2 * CORES, executor::page);
    for (int i = 0; i < 4; i++) {
      start("greedy", IndexReadExecutorTest::page);
    }
    start("modest", IndexReadExecutorTest::page);
    release.release();

    Awaitility.await().until(() -> finished.size() == 5);
    assertThat(finished).containsExactly("greedy", "modest", "greedy", "greedy", "greedy");
  }

  @Test
  void aCountDoesNotWaitForAllOfAnotherCallersBatch() {
    hold(CORES, executor::count);
    start("greedy", view -> count(view, 100));
    start("modest", view -> count(view, 1));
    release.release();

    Awaitility.await().until(() -> finished.size() == 2);
    assertThat(finished).containsExactly("modest", "greedy");
  }
}
