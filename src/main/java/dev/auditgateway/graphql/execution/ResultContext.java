package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.auditlog.QueryReader;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EntityPageRequest;
import dev.auditgateway.query.EventPage;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.IndexStatus;
import dev.auditgateway.query.count.EventCounts;
import graphql.schema.DataFetchingEnvironment;
import java.time.OffsetDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import org.dataloader.DataLoader;
import org.dataloader.DataLoaderFactory;
import org.dataloader.Try;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * The state that all fields of one result share: a query's result, or one subscription event's.
 * Fields get it as graphql-java's local context, and use it only on the operation's scheduler.
 *
 * <p>This class dispatches its own DataLoaders, and waits to do so until no page is being read.
 * Suppose that a query asks for two pages, and for each actor's number of events. The first page's
 * actors queue their counts, but nothing is dispatched until the second page has arrived and its
 * actors have queued theirs. One pass through the audit log then serves every count. Counting last
 * also means that a count never uses up the upstream calls that a page needs.
 */
public final class ResultContext {

  private final Operation operation;
  private final EntityDirectory directory;
  private final EntityLoaders entities;
  private final ResultSizeLimiter size;
  private final Map<EventPageRequest, Mono<EventPage>> pages = new HashMap<>();
  private final DataLoader<EventCounts.Request, EventCounts> countLoader =
      DataLoaderFactory.newDataLoaderWithTry(this::count);
  private final DataLoader<Reference, Entity> referenceLoader =
      DataLoaderFactory.newDataLoaderWithTry(
          references -> describeAll(references, QueryReader::resolve));
  private final DataLoader<Reference, Entity> lookUpLoader =
      DataLoaderFactory.newDataLoaderWithTry(
          references -> describeAll(references, QueryReader::lookUp));
  private final DataLoader<EntityPageRequest, EntityPage> listLoader =
      DataLoaderFactory.newDataLoader(this::list);

  /**
   * Lists with {@code indexedOnly} have their own batch, so that they still succeed while the
   * platform is down.
   */
  private final DataLoader<EntityPageRequest, EntityPage> indexedListLoader =
      DataLoaderFactory.newDataLoader(this::list);

  private final Map<Object, Optional<DirectSelection>> directSelections = new HashMap<>();
  private @Nullable QueryReader reader;
  private int pagesBeingRead;
  private boolean dispatchScheduled;

  public ResultContext(Operation operation, List<Entity> known) {
    this.operation = operation;
    this.size = new ResultSizeLimiter(operation);
    this.directory = new EntityDirectory(known, operation.heap()::hold);
    this.entities = new EntityLoaders(directory);
  }

  public static ResultContext of(DataFetchingEnvironment environment) {
    return requireNonNull(environment.getLocalContext());
  }

  public Operation operation() {
    return operation;
  }

  public EntityLoaders entities() {
    return entities;
  }

  /** The cache of {@link DirectCompletionStrategy}. */
  Map<Object, Optional<DirectSelection>> directSelections() {
    return directSelections;
  }

  public ResultSizeLimiter size() {
    return size;
  }

  /** Equal requests share one read, such as the history of a user who is in a hundred events. */
  public Mono<EventPage> page(EventPageRequest request) {
    return pages
        .computeIfAbsent(request, unread -> delayDispatchDuring(reader().page(unread)).cache())
        .doOnNext(page -> size.addEvents(page.edges().size()));
  }

  public Mono<AuditEvent> event(String id, @Nullable OffsetDateTime timestamp) {
    size.addEvents(1);
    return delayDispatchDuring(
        reader().event(id, timestamp == null ? null : timestamp.toInstant()));
  }

  public Mono<IndexStatus> indexStatus() {
    return operation.untilEnded(reader().indexStatus());
  }

  public CompletableFuture<EventCounts> counts(EventCounts.Request request) {
    scheduleDispatch();
    return countLoader.load(request);
  }

  /**
   * Loads the entity as the audit log last described it. An entity that is never described has only
   * its id.
   */
  CompletableFuture<Entity> describe(Reference reference) {
    scheduleDispatch();
    return referenceLoader.load(reference);
  }

  /**
   * Loads the entity, or null if the audit log never describes it. This may read the whole audit
   * log, as a count does.
   */
  public CompletableFuture<@Nullable Entity> lookUp(Reference reference) {
    scheduleDispatch();
    return lookUpLoader
        .load(reference)
        .thenApply(entity -> reader().isKnown(entity) ? entity : null);
  }

  public CompletableFuture<EntityPage> entityPage(EntityPageRequest request) {
    scheduleDispatch();
    return (request.indexedOnly() ? indexedListLoader : listLoader).load(request);
  }

  private CompletionStage<List<EntityPage>> list(List<EntityPageRequest> requests) {
    return operation.untilEnded(BatchLoaders.list(reader(), requests)).toFuture();
  }

  private CompletionStage<List<Try<EventCounts>>> count(List<EventCounts.Request> requests) {
    return operation.untilEnded(BatchLoaders.count(reader(), requests)).toFuture();
  }

  private CompletionStage<List<Try<Entity>>> describeAll(
      List<Reference> references, BiFunction<QueryReader, List<Reference>, Mono<Void>> read) {
    Mono<Void> walk = read.apply(reader(), references);
    return operation
        .untilEnded(BatchLoaders.describe(walk, reader(), directory, references))
        .toFuture();
  }

  private QueryReader reader() {
    if (reader == null) {
      reader = operation.openReader(directory);
    }
    return reader;
  }

  private <T> Mono<T> delayDispatchDuring(Mono<T> read) {
    return operation
        .untilEnded(read)
        .doOnSubscribe(subscription -> pagesBeingRead++)
        .doOnTerminate(
            () -> {
              pagesBeingRead--;
              scheduleDispatch();
            });
  }

  /** Dispatches in the scheduler's next task, when the current task has queued all its keys. */
  private void scheduleDispatch() {
    if (!dispatchScheduled) {
      dispatchScheduled = true;
      operation.scheduler().schedule(this::dispatch);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Each key's own future has the outcome.
  private void dispatch() {
    dispatchScheduled = false;
    if (pagesBeingRead == 0) {
      listLoader.dispatch(); // Lists go first: they load every entity, so look-ups need no call.
      indexedListLoader.dispatch();
      lookUpLoader.dispatch();
      referenceLoader.dispatch();
      countLoader.dispatch();
    }
  }
}
