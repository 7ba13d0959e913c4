package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.observability.AnomalyReporter;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Starts a second attempt alongside a call that goes unanswered. The first attempt is never
 * cancelled, since the platform may just be slow. A second attempt that stalls is replaced after
 * twice the delay.
 */
@Component
class HedgingPolicy {

  private final Duration delay;
  private final Backoff backoff;
  private final AnomalyReporter anomalies;

  HedgingPolicy(UpstreamProperties properties, AnomalyReporter anomalies) {
    this.delay = properties.hedgeAfter();
    this.backoff = Backoff.exponential(delay, delay.multipliedBy(8));
    this.anomalies = anomalies;
  }

  /** The first answer wins. A transient failure counts only once no other attempt is running. */
  <T> Mono<T> around(Mono<T> attempt) {
    return Mono.defer(
        () -> {
          AtomicInteger running = new AtomicInteger();
          Mono<T> counted =
              attempt
                  .doOnSubscribe(subscription -> running.incrementAndGet())
                  .doOnCancel(running::decrementAndGet)
                  .onErrorResume(
                      AuditException.class,
                      failure ->
                          AuditException.isTransient(failure) && running.decrementAndGet() > 0
                              ? Mono.never()
                              : Mono.error(failure));
          return Mono.firstWithSignal(counted, stalls().switchMap(stall -> counted).next());
        });
  }

  private Flux<Long> stalls() {
    return Flux.range(0, Integer.MAX_VALUE)
        .concatMap(stalls -> Mono.delay(backoff.delay(stalls)))
        .doOnNext(
            stall ->
                anomalies.report(
                    Anomaly.STALLED_CALL,
                    "A call went unanswered for "
                        + delay.toMillis()
                        + " ms, so a second attempt was started. If the platform is always this slow, raise audit.upstream.hedge-after."));
  }
}
