package dev.auditgateway.trail.paging;

import dev.auditgateway.memory.KeptEvents;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.scan.PageSource;
import java.util.function.BooleanSupplier;
import reactor.core.publisher.Mono;

/** Reads the log for its side tables, which are the only way from an id to a name. */
public final class EntityFinder {
  private EntityFinder() {}

  /**
   * Reads from the newest event down until all are found or the log ends, or fails if it gives up.
   */
  public static Mono<Void> readUntil(
      BooleanSupplier allFound, PageSource source, KeptEvents kept, long now, int mostCalls) {
    if (allFound.getAsBoolean()) {
      return Mono.empty();
    }
    LogWalk walk = new BackwardWalk(source, kept, TimeRange.ALL, null, null, now);
    return walk.steps()
        .take(mostCalls)
        .takeUntil(step -> allFound.getAsBoolean())
        .then(
            Mono.defer(
                () ->
                    walk.isFinished() || allFound.getAsBoolean()
                        ? Mono.empty()
                        : gaveUp(mostCalls)));
  }

  private static Mono<Void> gaveUp(int mostCalls) {
    return Mono.error(
        AuditException.limitExceeded(
            "The newest events do not describe this entity, and looking further back takes more than "
                + mostCalls
                + " upstream calls (audit.limits.lookup-calls)."));
  }
}
