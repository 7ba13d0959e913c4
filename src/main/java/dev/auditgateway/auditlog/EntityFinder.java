package dev.auditgateway.auditlog;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.platform.LogWalk;
import java.util.function.BooleanSupplier;
import reactor.core.publisher.Mono;

/** Reads the log for its side tables, which are the only way from an id to a name. */
public final class EntityFinder {
  private EntityFinder() {}

  /**
   * Takes steps of a backward walk until all are found or the walk ends, or fails if it gives up.
   */
  public static Mono<Void> readUntil(BooleanSupplier allFound, LogWalk walk, int mostCalls) {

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
                + " upstream calls (audit.limits.lookup-calls). An index would know it: set audit.index.path."));
  }
}
