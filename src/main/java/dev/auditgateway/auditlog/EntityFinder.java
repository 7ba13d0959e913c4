package dev.auditgateway.auditlog;

import static dev.auditgateway.query.EventAttribute.ACTOR_EMAIL;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.LookUpBatch;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;
import reactor.core.publisher.Mono;

/**
 * Looks up entities in one {@link LogView}. The platform cannot look anything up, so whatever the
 * index lacks is found by reading backward from the newest event.
 *
 * @param directory the one that receives the view's rows
 * @param maxCalls the look-up fails if it needs more upstream calls than this
 */
record EntityFinder(LogView view, EntityDirectory directory, int maxCalls) {

  /**
   * Finds the entities that the log describes or only names. Any entity that an event shows is
   * therefore found again, if need be with only its id.
   */
  Mono<Void> findNamed(LookUpBatch<Reference, Entity> batch) {
    Consumer<Reference> take = entity -> batch.complete(entity, directory.describe(entity));
    Runnable takeDescribed =
        () -> batch.pending().stream().filter(directory::describes).forEach(take);
    return view.describeFromIndex(() -> batch.pending().stream())
        .then(Mono.fromRunnable(takeDescribed))
        .then(walk(step -> entitiesIn(step).filter(batch::isPending).forEach(take), batch::isDone))
        .then(Mono.defer(() -> batch.isDone() ? Mono.empty() : view.namedInIndex(batch.pending())))
        .doOnNext(named -> named.forEach(take))
        .then();
  }

  private static Stream<Reference> entitiesIn(LogWalk.Step step) {
    return Stream.concat(
        step.page().events().stream().flatMap(event -> event.references().stream()),
        step.page().entities().stream()
            .filter(Entity::isDescribed)
            .flatMap(
                row -> Stream.concat(Stream.of(row.reference()), Stream.ofNullable(row.owner()))));
  }

  /**
   * Finds the user whom the log named last, of those who have each email. The emails must be in
   * lower case. The unindexed part is read first, since it may name a newer account.
   */
  Mono<Void> findByEmail(LookUpBatch<String, Entity> batch) {
    if (!view.showsPersonalData()) {
      return Mono.empty();
    }
    Consumer<Entity> offer =
        entity -> {
          if (directory.describe(entity.reference()) instanceof Entity.User user) {
            Optional.ofNullable(user.email())
                .ifPresent(email -> batch.complete(ACTOR_EMAIL.normalize(email), user));
          }
        };
    return walk(
            step -> step.edges().forEach(edge -> edge.node().named().forEach(offer)), batch::isDone)
        .then(Mono.defer(() -> batch.isDone() ? Mono.empty() : view.usersInIndex(batch.pending())))
        .doOnNext(users -> users.forEach(offer))
        // A side table may also describe users whom no event names.
        .then(Mono.fromRunnable(() -> directory.table(EntityKind.USER).values().forEach(offer)));
  }

  /** Reads backward until the condition holds, or the unindexed part ends. */
  Mono<Void> walk(Consumer<LogWalk.Step> onStep, BooleanSupplier isDone) {
    return Mono.defer(
        () -> {
          if (isDone.getAsBoolean()) {
            return Mono.empty();
          }
          LogWalk walk = view.walkUnindexedPart();
          return walk.steps()
              .take(maxCalls)
              .doOnNext(onStep)
              .takeUntil(step -> isDone.getAsBoolean())
              .then(
                  Mono.defer(
                      () -> walk.isFinished() || isDone.getAsBoolean() ? Mono.empty() : gaveUp()));
        });
  }

  private Mono<Void> gaveUp() {
    return Mono.error(
        AuditException.limitExceeded(
            "The newest events do not describe this entity, and looking further back takes more than "
                + maxCalls
                + " upstream calls (audit.limits.lookup-calls). With an index, the gateway would know the entity. Its operator can set audit.index.path."));
  }
}
