package dev.auditgateway.graphql;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.ErrorCode;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Bounds how many subscriptions there are, and ends them when access expires or the gateway stops.
 */
@Component
class Subscribers {

  private final QueryLimits limits;
  private final Clock clock;
  private final Map<String, Integer> byCaller = new HashMap<>();
  private final AtomicInteger total = new AtomicInteger();
  private final Sinks.Empty<Void> shutdown = Sinks.empty();

  Subscribers(QueryLimits limits, Clock clock, MeterRegistry meters) {
    this.limits = limits;
    this.clock = clock;
    meters.gauge("audit.subscriptions", total);
  }

  <T> Flux<T> admit(Caller caller, Flux<T> events) {
    return Flux.using(
        () -> enter(caller.name()),
        name ->
            Interruptions.until(Mono.firstWithSignal(shutdown.asMono(), expiry(caller)), events),
        this::leave);
  }

  /** An error, not a completion, which a client could take for the end of the log. */
  @EventListener(ContextClosedEvent.class)
  void endAll() {
    shutdown.tryEmitError(
        new AuditException(
            ErrorCode.SHUTTING_DOWN,
            "The gateway is shutting down. Subscribe again with the last cursor as `after`."));
  }

  private Mono<Void> expiry(Caller caller) {
    Instant expiresAt = caller.expiresAt();
    if (expiresAt == null) {
      return Mono.never();
    }
    long millis = Math.max(0, expiresAt.toEpochMilli() - clock.millis());
    // In milliseconds, because the centuries that some issuers grant overflow nanoseconds.
    return Mono.delay(Duration.ofMillis(Math.min(millis, Long.MAX_VALUE / 1_000_000)))
        .then(Mono.error(Operation::expired));
  }

  private synchronized String enter(String caller) {
    if (byCaller.getOrDefault(caller, 0) >= limits.subscriptionsPerCaller()) {
      throw AuditException.limitExceeded(
          "You already have "
              + limits.subscriptionsPerCaller()
              + " subscriptions (audit.limits.subscriptions-per-caller). End one first.");
    }
    if (total.get() >= limits.subscriptions()) {
      throw AuditException.full(
          "The gateway has all the subscriptions it allows (audit.limits.subscriptions). Try again later.");
    }
    byCaller.merge(caller, 1, Integer::sum);
    total.incrementAndGet();
    return caller;
  }

  private synchronized void leave(String caller) {
    byCaller.computeIfPresent(caller, (name, count) -> count == 1 ? null : count - 1);
    total.decrementAndGet();
  }
}
