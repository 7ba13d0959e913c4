package dev.auditgateway.upstream;

import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;

/**
 * Shares one running flux per key, for as long as it has subscribers. A new subscriber starts with
 * the latest value.
 *
 * <p>Reactor's {@code refCount} does the same, but fails a subscriber who joins just as the last
 * one leaves.
 */
public final class SingleFlight<K, T> {

  private final Map<K, Run> runs = new HashMap<>();

  /** Joins the key's work, or starts this work if there is none. */
  public Flux<T> join(K key, Flux<T> work) {
    return join(key, work, isFirst -> {});
  }

  /** Also tells the consumer whether this subscriber started the work. */
  public Flux<T> join(K key, Flux<T> work, Consumer<Boolean> onEntry) {
    return Flux.using(
        () -> enter(key, work, onEntry), run -> run.values, this::leave, /* eager= */ false);
  }

  private synchronized Run enter(K key, Flux<T> work, Consumer<Boolean> onEntry) {
    Run run = runs.computeIfAbsent(key, absent -> new Run(key, work));
    onEntry.accept(run.subscribers++ == 0);
    return run;
  }

  private void leave(Run run) {
    synchronized (this) {
      if (--run.subscribers > 0) {
        return;
      }
      forget(run);
    }
    run.connection.dispose();
  }

  private synchronized void forget(Run run) {
    runs.remove(run.key, run);
  }

  private final class Run {
    private final K key;
    private final Disposable.Swap connection = Disposables.swap();
    private final Flux<T> values;
    private int subscribers;

    Run(K key, Flux<T> work) {
      this.key = key;
      this.values =
          work.doOnTerminate(() -> forget(this)).replay(1).autoConnect(1, connection::update);
    }
  }
}
