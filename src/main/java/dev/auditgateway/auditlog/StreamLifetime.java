package dev.auditgateway.auditlog;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.ErrorCode;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Ends a subscription or an export when its caller's access expires, or the gateway stops. */
@Component
public class StreamLifetime {
  private final Clock clock;
  private final Sinks.Empty<Void> shutdown = Sinks.empty();

  StreamLifetime(Clock clock) {
    this.clock = clock;
  }

  public <T> Flux<T> bound(Caller caller, Flux<T> events) {
    return FluxCancellation.until(Mono.firstWithSignal(shutdown.asMono(), expiry(caller)), events);
  }

  /** Sends an error, because a client could mistake a completion for the end of the log. */
  @EventListener(ContextClosedEvent.class)
  void endAll() {
    shutdown.tryEmitError(
        new AuditException(
            ErrorCode.SHUTTING_DOWN,
            "The gateway is shutting down. Ask again with the last cursor as `after`."));
  }

  private Mono<Void> expiry(Caller caller) {
    Instant expiresAt = caller.expiresAt();
    if (expiresAt == null) {
      return Mono.never();
    }
    long millis = Math.max(0, expiresAt.toEpochMilli() - clock.millis());
    // The delay is capped, because a token that lasts for centuries would overflow nanoseconds.
    return Mono.delay(Duration.ofMillis(Math.min(millis, Long.MAX_VALUE / 1_000_000)))
        .then(Mono.error(Caller::expired));
  }
}
