package dev.auditgateway.auditlog;

import java.util.concurrent.atomic.AtomicReference;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Stops a stream from outside. */
public final class FluxCancellation {

  private FluxCancellation() {}

  /**
   * Cancels the source when the signal ends, and fails with the signal's error if the signal
   * failed. On an error, {@link Flux#takeUntilOther} alone would leave the source running.
   */
  public static <T> Flux<T> until(Mono<Void> signal, Flux<T> source) {
    return Flux.defer(
        () -> {
          AtomicReference<Mono<T>> ending = new AtomicReference<>(Mono.empty());
          return source
              .takeUntilOther(
                  signal.doOnError(reason -> ending.set(Mono.error(reason))).onErrorComplete())
              .concatWith(Mono.defer(ending::get));
        });
  }
}
