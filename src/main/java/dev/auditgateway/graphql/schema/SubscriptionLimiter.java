package dev.auditgateway.graphql.schema;

import dev.auditgateway.graphql.execution.QueryLimits;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.GatewayFullException;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;

/** Bounds how many subscriptions there are, for each caller and in all. */
@Component
class SubscriptionLimiter {
  private final QueryLimits limits;
  private final Map<String, Integer> byCaller = new HashMap<>();
  private final AtomicInteger total = new AtomicInteger();

  SubscriptionLimiter(QueryLimits limits, MeterRegistry meters) {
    this.limits = limits;
    meters.gauge("audit.subscriptions", total);
  }

  /**
   * Takes one of the caller's slots for as long as the events last, or fails if no slot is free.
   */
  <T> Flux<T> admit(Caller caller, Flux<T> events) {
    return Flux.using(() -> enter(caller.name()), name -> events, this::leave);
  }

  private synchronized String enter(String caller) {
    if (byCaller.getOrDefault(caller, 0) >= limits.subscriptionsPerCaller()) {
      throw AuditException.limitExceeded(
          "You already have "
              + limits.subscriptionsPerCaller()
              + " subscriptions (audit.limits.subscriptions-per-caller). End one of them first.");
    }
    if (total.get() >= limits.subscriptions()) {
      throw new GatewayFullException(
          "The gateway already has as many subscriptions as it allows (audit.limits.subscriptions). Try again later.");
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
