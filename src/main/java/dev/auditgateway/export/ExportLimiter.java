package dev.auditgateway.export;

import dev.auditgateway.model.Caller;
import dev.auditgateway.model.GatewayFullException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;

/**
 * Bounds how many exports run at once. An export lasts for as long as its reader likes, so one
 * caller could hold all of {@code audit.limits.exports} for hours. The limiter therefore keeps the
 * same number of places in reserve. A caller who has no export running may take one reserved place.
 */
@Component
class ExportLimiter {
  private static final Duration RETRY_AFTER = Duration.ofSeconds(10);

  private final int limit;

  /** The caller's name for each export that is running. */
  private final List<String> running = new ArrayList<>();

  ExportLimiter(ExportLimits limits) {
    this.limit = limits.exports();
  }

  /** Takes a place for as long as the file lasts, or fails if no place is free for this caller. */
  <T> Flux<T> admit(Caller caller, Flux<T> file) {
    return Flux.using(() -> enter(caller.name()), name -> file, this::leave);
  }

  private synchronized String enter(String caller) {
    long places = running.contains(caller) ? limit : 2L * limit;
    if (running.size() >= places) {
      throw new GatewayFullException(
          "The gateway is already running as many exports as it allows (audit.limits.exports). Try again shortly.",
          RETRY_AFTER);
    }
    running.add(caller);
    return caller;
  }

  private synchronized void leave(String caller) {
    running.remove(caller);
  }
}
