package dev.auditgateway.index.store.read;

import dev.auditgateway.context.FairExecutor;
import dev.auditgateway.context.ReadContext;
import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.GatewayFullException;
import dev.auditgateway.model.Visibility;
import java.io.IOException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs the blocking reads of one index, for which callers take turns. Counts have their own
 * threads, so they delay no page.
 */
public final class IndexReadExecutor implements AutoCloseable {
  private static final int QUEUE_CAPACITY = 10_000;

  private final FairExecutor pages = pool("index-page-", 2);
  private final FairExecutor counts = pool("index-count-", 1);
  private final VisiblePartCache visibleParts = new VisiblePartCache();
  private final ColumnCache columns = new ColumnCache();
  private final IndexStore store;
  private final HeapBudget heap;
  private final Consumer<Throwable> onFailure;

  /** A read of the index, which returns null if it has no result. */
  interface Task<T> {
    @Nullable T run(SnapshotReader reader) throws IOException;
  }

  /** What a task reads, and for whom. */
  record Source(
      IndexSnapshot snapshot, String caller, Visibility visibility, TextQueryCache textQueries) {}

  public IndexReadExecutor(IndexStore store, HeapBudget heap, Consumer<Throwable> onFailure) {
    this.store = store;
    this.heap = heap;
    this.onFailure = onFailure;
  }

  private static FairExecutor pool(String name, int threadsPerCore) {
    int threads = threadsPerCore * Runtime.getRuntime().availableProcessors();
    return new FairExecutor(name, threads, QUEUE_CAPACITY);
  }

  /**
   * The last commit for one caller, or null if it covers no time yet.
   *
   * @param coverage is given the commit's metadata
   */
  public @Nullable IndexView view(ReadContext context, Function<CommitData, Coverage> coverage) {
    IndexSnapshot snapshot = store.acquire();
    return snapshot == null
        ? null
        : new IndexView(snapshot, this, context, coverage.apply(snapshot.data()));
  }

  /** Returns a cache that the caller must close. */
  TextQueryCache newTextQueryCache() {
    return new TextQueryCache(heap.open(HeapBudget.Use.RESULTS));
  }

  <T> Mono<T> page(Source source, Task<T> task) {
    return run(pages, source, task);
  }

  <T> Mono<T> count(Source source, Task<T> task) {
    return run(counts, source, task);
  }

  /** Avoids Reactor's schedulers, which cancel a task by interrupting it. */
  private <T> Mono<T> run(FairExecutor threads, Source source, Task<T> task) {
    return Mono.create(
        result -> {
          AtomicBoolean cancelled = new AtomicBoolean();
          result.onCancel(() -> cancelled.set(true));
          threads.execute(
              source.caller(),
              () -> {
                try (HeapAccount account = heap.open(HeapBudget.Use.RESULTS)) {
                  result.success(runRetaining(source, task, account, cancelled::get));
                } catch (AuditException | CancellationException refusal) {
                  result.error(refusal);
                } catch (IOException | RuntimeException | InternalError failure) {
                  // An unreadable memory-mapped file throws InternalError.
                  onFailure.accept(failure);
                  result.error(
                      new AuditException(
                          ErrorCode.INTERNAL_ERROR,
                          "The index could not be read. The gateway's log has the cause."));
                }
              },
              () ->
                  result.error(
                      new GatewayFullException(
                          "The gateway has too many reads of the index waiting. Try again shortly.")));
        });
  }

  /** Retains the snapshot, since a caller that cancels closes it while the task may still run. */
  private <T> @Nullable T runRetaining(
      Source source, Task<T> task, HeapAccount account, BooleanSupplier isCancelled)
      throws IOException {
    IndexSnapshot snapshot = source.snapshot();
    if (isCancelled.getAsBoolean() || !snapshot.retain()) {
      throw new CancellationException();
    }
    try (snapshot) {
      return task.run(
          new SnapshotReader(
              snapshot,
              source.visibility(),
              visibleParts,
              columns,
              source.textQueries(),
              account,
              isCancelled));
    }
  }

  @Override
  public void close() {
    pages.close();
    counts.close();
  }
}
