package dev.auditgateway.auditlog;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.upstream.Freshness;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Reads the log for its side tables, for one operation. It is confined to the operation's
 * scheduler.
 */
public final class EntityReader {
  private static final String REMEDY =
      "Only an index can answer this for a long log: set audit.index.path, and let it fill.";

  private final OperationReads reads;
  private final int referenceCalls;

  /**
   * Once a list has been asked for, it describes everything, and look-ups need no walk of their
   * own.
   */
  private @Nullable Mono<Void> wholeLog;

  EntityReader(OperationReads reads, int referenceCalls) {
    this.reads = reads;
    this.referenceCalls = referenceCalls;
  }

  /** As {@link #lookUp}, but it gives up early, since a router asks for references in passing. */
  public Mono<Void> resolve(Collection<Reference> references) {
    return reads.ask(log -> recallOr(log, references, () -> walk(log, references, referenceCalls)));
  }

  /**
   * Asks the index, and then reads from the newest event down, until the operation's directory
   * describes all the references or the log ends. It fails if it reaches a limit first.
   */
  public Mono<Void> lookUp(Collection<Reference> references) {
    return reads.ask(
        log ->
            recallOr(
                log,
                references,
                () -> wholeLog != null ? wholeLog : walkAsFarAsAllowed(log, references)));
  }

  private Mono<Void> recallOr(
      LogView log, Collection<Reference> references, Supplier<Mono<Void>> read) {
    return log.recall(() -> lacking(references))
        .then(Mono.defer(() -> lacking(references).isEmpty() ? Mono.empty() : read.get()));
  }

  private Mono<Void> walkAsFarAsAllowed(LogView log, Collection<Reference> references) {
    return walk(log, references, Integer.MAX_VALUE)
        .onErrorMap(
            AuditException.class, failure -> OperationReads.advise(failure, "The look-up", REMEDY));
  }

  private Mono<Void> walk(LogView log, Collection<Reference> references, int mostCalls) {
    LogWalk walk = log.walkForEntities(reads.shared(Freshness.SETTLED));
    return EntityFinder.readUntil(() -> lacking(references).isEmpty(), walk, mostCalls);
  }

  private List<Reference> lacking(Collection<Reference> references) {
    return reads.undescribed(references.stream());
  }

  /** Fills all the pages in one pass. They are whole only if this completes without an error. */
  public Mono<Void> list(List<EntityPage> pages) {
    Supplier<List<Reference>> owners =
        () ->
            reads.undescribed(
                pages.stream()
                    .flatMap(page -> page.nodes().stream())
                    .map(Entity::owner)
                    .filter(Objects::nonNull));
    wholeLog =
        reads
            .ask(log -> log.list(pages, reads.unshared(Freshness.RECENT)).then(log.recall(owners)))
            .onErrorMap(
                AuditException.class, failure -> OperationReads.advise(failure, "The list", REMEDY))
            .share();
    return wholeLog;
  }
}
