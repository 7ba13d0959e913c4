package dev.auditgateway.platform;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.observability.OperationTrace;
import dev.auditgateway.upstream.Backoff;
import dev.auditgateway.upstream.Freshness;
import dev.auditgateway.upstream.PlatformClock;
import dev.auditgateway.upstream.SingleFlight;
import java.time.Clock;
import java.time.Duration;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Shares one {@link TailPoller} among all subscribers with the same credential. */
@Component
public class LiveTail {

  private static final Duration MAX_BACKOFF = Duration.ofSeconds(10);

  private final PageSources sources;
  private final ReadContexts contexts;
  private final Duration pollInterval;
  private final HeapBudget heap;
  private final PlatformClock platformClock;
  private final Clock clock;
  private final SingleFlight<Credential, TailUpdate> pollers = new SingleFlight<>();

  LiveTail(
      PageSources sources,
      ReadContexts contexts,
      LiveProperties properties,
      HeapBudget heap,
      PlatformClock platformClock,
      Clock clock) {
    this.sources = sources;
    this.contexts = contexts;
    this.pollInterval = properties.pollInterval();
    this.heap = heap;
    this.platformClock = platformClock;
    this.clock = clock;
  }

  /**
   * Emits one update after each poll. Polling stops when the credential's last subscriber leaves.
   */
  public Flux<TailUpdate> updates(Caller caller) {
    return pollers.join(
        caller.credential(),
        Flux.using(() -> heap.open(HeapBudget.Use.LIVE_EVENTS), account -> poll(caller, account)));
  }

  private Flux<TailUpdate> poll(Caller caller, HeapAccount account) {
    ReadContext context = contexts.forCaller(caller, account, OperationTrace.none());
    return new TailPoller(
            sources.forCaller(context, Freshness.FRESH),
            pollInterval,
            account,
            platformClock,
            clock)
        .updates(retryThroughOutages());
  }

  /** Retries transient failures for as long as they last. */
  public Retry retryThroughOutages() {
    Backoff backoff = Backoff.linear(pollInterval, MAX_BACKOFF).withJitter(0.5);
    return Retry.indefinitely()
        .filter(AuditException::isTransient)
        .doBeforeRetryAsync(signal -> Mono.delay(backoff.delayAfter(signal)).then());
  }
}
