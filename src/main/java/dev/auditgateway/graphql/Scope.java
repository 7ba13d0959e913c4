package dev.auditgateway.graphql;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.trail.Directory;
import dev.auditgateway.trail.Page;
import dev.auditgateway.trail.PageRequest;
import dev.auditgateway.trail.Reading;
import dev.auditgateway.trail.Tally;
import graphql.schema.DataFetchingEnvironment;
import java.time.OffsetDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.dataloader.DataLoader;
import org.dataloader.DataLoaderFactory;
import org.dataloader.Try;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * What the fields of one result share: a query's, or one subscription event's. It is the local
 * context of all of them, and is confined to the operation's lane.
 *
 * <p>It dispatches its own DataLoaders, whenever no page is being read. So siblings fall into one
 * batch however far apart their pages arrive, and a count never spends the calls a page needs.
 */
final class Scope {

  private final Operation operation;
  private final Directory directory = new Directory();
  private final EntityLoaders entities = new EntityLoaders(directory);
  private final ResultSize size;
  private final Map<PageRequest, Mono<Page>> pages = new HashMap<>();
  private final DataLoader<Tally.Request, Tally> tallies =
      DataLoaderFactory.newDataLoaderWithTry(this::count);
  private final DataLoader<Reference, Entity> lookups =
      DataLoaderFactory.newDataLoaderWithTry(this::lookUp);
  private final Map<Object, Optional<PlainSelection>> plainSelections = new HashMap<>();
  private @Nullable Reading reading;
  private int pagesBeingRead;
  private boolean dispatchScheduled;

  Scope(Operation operation, List<Entity> known) {
    this.operation = operation;
    this.size = new ResultSize(operation.limits(), operation::abort);
    directory.addAll(known);
  }

  static Scope of(DataFetchingEnvironment environment) {
    return requireNonNull(environment.getLocalContext());
  }

  Operation operation() {
    return operation;
  }

  EntityLoaders entities() {
    return entities;
  }

  /** What {@link ShortCutStrategy} has worked out so far. */
  Map<Object, Optional<PlainSelection>> plainSelections() {
    return plainSelections;
  }

  ResultSize size() {
    return size;
  }

  /** The history of a user who appears in a hundred events is read once. */
  Mono<Page> page(PageRequest request) {
    return pages
        .computeIfAbsent(request, unread -> beforeDispatch(reading().page(unread)).cache())
        .doOnNext(page -> size.addEvents(page.edges().size()));
  }

  Mono<AuditEvent> event(String id, @Nullable OffsetDateTime timestamp) {
    size.addEvents(1);
    return beforeDispatch(reading().event(id, timestamp == null ? null : timestamp.toInstant()));
  }

  CompletableFuture<Tally> tally(Tally.Request request) {
    scheduleDispatch();
    return tallies.load(request);
  }

  /** The entity as the log last described it, or with only its id if the log never does. */
  CompletableFuture<Entity> describe(Reference reference) {
    scheduleDispatch();
    return lookups.load(reference);
  }

  private CompletionStage<List<Try<Tally>>> count(List<Tally.Request> requests) {
    return operation.untilEnded(Batches.count(reading(), requests)).toFuture();
  }

  private CompletionStage<List<Try<Entity>>> lookUp(List<Reference> references) {
    return operation.untilEnded(Batches.lookUp(reading(), directory, references)).toFuture();
  }

  private Reading reading() {
    if (reading == null) {
      reading = operation.startReading(directory);
    }
    return reading;
  }

  private <T> Mono<T> beforeDispatch(Mono<T> read) {
    return operation
        .untilEnded(read)
        .doOnSubscribe(subscription -> pagesBeingRead++)
        .doOnTerminate(
            () -> {
              pagesBeingRead--;
              scheduleDispatch();
            });
  }

  /** On the lane's next turn, by when the current one has asked for all that it is going to. */
  private void scheduleDispatch() {
    if (!dispatchScheduled) {
      dispatchScheduled = true;
      operation.lane().schedule(this::dispatch);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Each key's own future has the outcome.
  private void dispatch() {
    dispatchScheduled = false;
    if (pagesBeingRead == 0) {
      lookups.dispatch();
      tallies.dispatch();
    }
  }
}
