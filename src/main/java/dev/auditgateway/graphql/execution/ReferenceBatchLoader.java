package dev.auditgateway.graphql.execution;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.query.EntityDirectory;
import java.util.List;
import java.util.Optional;
import org.dataloader.Try;
import reactor.core.publisher.Mono;

/**
 * The batch function for look-ups and federation references: one walk through the log for all of
 * them.
 */
public final class ReferenceBatchLoader {
  private ReferenceBatchLoader() {}

  /**
   * One result per reference, in their order. Those found are answered even if the walk then fails.
   * One that the log never describes has only its id.
   */
  public static Mono<List<Try<Entity>>> load(
      Mono<Void> walk, EntityDirectory directory, List<Reference> references) {
    return walk.thenReturn(Optional.<Throwable>empty())
        .onErrorResume(failure -> Mono.just(Optional.of(failure)))
        .map(
            failure ->
                references.stream()
                    .map(reference -> outcome(directory, reference, failure))
                    .toList());
  }

  private static Try<Entity> outcome(
      EntityDirectory directory, Reference reference, Optional<Throwable> failure) {
    Entity entity = directory.describe(reference);
    return entity.isDescribed() || failure.isEmpty()
        ? Try.succeeded(entity)
        : Try.failed(failure.get());
  }
}
