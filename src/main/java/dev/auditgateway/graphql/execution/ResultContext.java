package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.auditlog.QueryReader;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EntityPageRequest;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventKey;
import dev.auditgateway.query.EventPage;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.IndexStatus;
import dev.auditgateway.query.LookUpBatch;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.Statistics;
import graphql.execution.MergedField;
import graphql.schema.DataFetchingEnvironment;
import java.time.OffsetDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.dataloader.DataLoader;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * The state that all fields of one result share: a query's result, or one subscription event's.
 * Fields get it as graphql-java's local context, and use it only on the operation's scheduler.
 *
 * <p>This class dispatches the {@link LogLoaders} itself, and waits to do so until no page is being
 * read. Suppose that a query asks for two pages, and for each actor's number of events. The first
 * page's actors queue their counts, but nothing is dispatched until the second page has arrived and
 * its actors have queued theirs. One pass through the audit log then serves every count. Counting
 * last also means that a count never uses up the upstream calls that a page needs.
 */
public final class ResultContext {

  private final Operation operation;
  private final EntityDirectory directory;
  private final EntityLoaders entities;
  private final ResultSizeLimiter size;
  private final Map<EventPageRequest, Mono<EventPage>> pages = new HashMap<>();
  private final Map<Object, Optional<DirectSelection>> directSelections = new HashMap<>();
  private final Map<MergedField, Object> readFields = new HashMap<>();
  private @Nullable QueryReader reader;

  /** Most results have only pages, and never need these. */
  private @Nullable LogLoaders loaders;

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

  /**
   * Reads a field's arguments and selection once, however many objects have that field. Each field
   * must always be read into the same type.
   */
  public <T> T readOnce(
      DataFetchingEnvironment environment,
      Class<T> type,
      Function<DataFetchingEnvironment, T> fieldReader) {
    return type.cast(
        readFields.computeIfAbsent(
            environment.getMergedField(), unread -> fieldReader.apply(environment)));
  }

  public ResultSizeLimiter size() {
    return size;
  }

  /** Equal requests share one read, such as the history of a user who is in a hundred events. */
  public Mono<EventPage> page(EventPageRequest request) {
    return pages
        .computeIfAbsent(request, unread -> delayDispatchDuring(reader().page(unread)).cache())
        .doOnNext(
            page -> {
              size.addEvents(page.edges().size());
              operation.reads().addEvents(page.edges().size());
              operation.warnings().note(page);
            });
  }

  public Mono<Cursor> liveCursor(EventPageRequest request, EventPage page) {
    return delayDispatchDuring(reader().liveCursor(request, page));
  }

  public CompletableFuture<@Nullable AuditEvent> event(
      String id, @Nullable OffsetDateTime timestamp) {
    size.addEvents(1);
    EventKey key = new EventKey(id, timestamp == null ? null : timestamp.toInstant());
    operation.reads().addId("event", id);
    return orNull(
        loaders()
            .events
            .load(key)
            .thenApply(
                found -> {
                  operation.reads().addEvents(found.isPresent() ? 1 : 0);
                  return found;
                }));
  }

  public Mono<IndexStatus> indexStatus() {
    return operation.untilEnded(reader().indexStatus());
  }

  public CompletableFuture<Statistics> statistics(CountRequest request) {
    return loaders().counts.load(request);
  }

  /**
   * Loads the entity as the audit log last described it. An entity that is never described has only
   * its id.
   */
  CompletableFuture<Entity> describe(Reference reference) {
    return loaders().federationReferences.load(reference);
  }

  /** Loads the entity, or null if the audit log never describes it. */
  public CompletableFuture<@Nullable Entity> lookUp(Reference reference) {
    recordLookUp(reference);
    return loaders()
        .lookUps
        .load(reference)
        .thenApply(entity -> reader().isKnown(entity) ? entity : null);
  }

  /** Loads the entity, or null if the audit log neither describes nor names it. */
  public CompletableFuture<@Nullable Entity> node(Reference reference) {
    recordLookUp(reference);
    return orNull(loaders().nodes.load(reference));
  }

  /** Adds an entity that the caller has asked for by its id to the record of who read what. */
  public void recordLookUp(Reference reference) {
    operation.reads().addId(reference.kind().name().toLowerCase(Locale.ROOT), reference.id());
  }

  /** Loads the user with the email, or null. */
  public CompletableFuture<@Nullable Entity> lookUpUser(String email) {
    return loadUser(loaders().emails, email);
  }

  /** As {@link #lookUpUser}, for a federation reference. */
  public CompletableFuture<@Nullable Entity> resolveUser(String email) {
    return loadUser(loaders().federationEmails, email);
  }

  public CompletableFuture<EntityPage> entityPage(EntityPageRequest request) {
    return (request.indexedOnly() ? loaders().indexedOnlyLists : loaders().lists).load(request);
  }

  private CompletableFuture<@Nullable Entity> loadUser(
      DataLoader<String, Optional<Entity>> loader, String email) {
    operation.reads().addId("email", email);
    return email.isBlank()
        ? CompletableFuture.<@Nullable Entity>completedFuture(null)
        : orNull(loader.load(EventAttribute.ACTOR_EMAIL.normalize(email.strip())));
  }

  private static <T> CompletableFuture<@Nullable T> orNull(CompletableFuture<Optional<T>> loaded) {
    return loaded.<@Nullable T>thenApply(value -> value.orElse(null));
  }

  /** Call this in order to queue a key. It sees to it that the key is dispatched. */
  private LogLoaders loaders() {
    if (loaders == null) {
      loaders = new LogLoaders(operation, reader(), directory, this::findEvents);
    }
    scheduleDispatch();
    return loaders;
  }

  private Mono<Void> findEvents(LookUpBatch<EventKey, AuditEvent> batch) {
    return delayDispatchDuring(reader().findEvents(batch));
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
    if (loaders != null && !dispatchScheduled) {
      dispatchScheduled = true;
      operation.scheduler().schedule(this::dispatch);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Each key's own future has the outcome.
  private void dispatch() {
    dispatchScheduled = false;
    LogLoaders queued = requireNonNull(loaders);
    queued.events.dispatch(); // Reading single events counts as reading a page.
    if (pagesBeingRead == 0) {
      queued.dispatchAfterEvents();
    }
  }
}
