package dev.auditgateway.index.store.read;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.Position;
import dev.auditgateway.index.store.Reachability;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.EntityPageRequest;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.Redaction;
import dev.auditgateway.query.count.EventCounts;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * One snapshot of the index, open for one caller. Each read runs on the index's own threads, within
 * the caller's deadline. Close the view after use.
 *
 * <p>A read that takes a {@link Visibility} finds and counts only what a {@link Redaction} leaves.
 * The pages that a read returns are still as stored, so the caller must redact them.
 */
public final class IndexView implements AutoCloseable {

  private final IndexSnapshot snapshot;
  private final IndexReadExecutor executor;
  private final ReadContext context;
  private final Coverage coverage;
  private final TextQueryCache textQueries;

  IndexView(
      IndexSnapshot snapshot, IndexReadExecutor executor, ReadContext context, Coverage coverage) {
    this.snapshot = snapshot;
    this.executor = executor;
    this.context = context;
    this.coverage = coverage;
    this.textQueries = executor.newTextQueryCache();
  }

  /** The second at which the log begins. Callers must ask for no earlier event. */
  public long retainedFrom() {
    return coverage.retainedFrom();
  }

  /** The second at which the last sync stopped. This view's {@link #completeBefore} may differ. */
  public long syncedBefore() {
    return snapshot.data().completeBefore();
  }

  /** False if the index knows of no user's former email. */
  public boolean mayHaveFormerEmails() {
    return snapshot.mayHaveFormerEmails();
  }

  /** Every event dated before this second is in the view. */
  public long completeBefore() {
    return coverage.completeBefore();
  }

  /**
   * Reads up to the request's size of events, which must be more than 0. A forward page may have
   * any stored event, and a backward page has only events dated before {@link #completeBefore}. A
   * few events may not match the filter, so the caller must test them again.
   */
  public Mono<IndexPage> page(EventPageRequest request, Visibility visibility) {
    return read(
        visibility,
        reader ->
            request.backward()
                ? new BackwardPager(reader, request, coverage).read()
                : new ForwardPager(reader, request, coverage).read());
  }

  /**
   * Reads up to {@code size} of the events that a destination is owed, even those that have
   * expired.
   */
  public Mono<ArrivalPage> arrivals(Position position, int size) {
    return read(reader -> ArrivalPage.read(reader, coverage, position, size));
  }

  /**
   * Reads the dates of the matching events, even those that have expired, that arrived after one
   * arrival number and before another.
   */
  public Mono<ArrivalDates> arrivalDates(
      EventFilter filter, long after, long before, Visibility visibility) {
    return read(visibility, reader -> ArrivalDates.read(reader, filter, after, before));
  }

  /**
   * Pages with the retained events that have these ids. An event whose id has the same hash may be
   * among them.
   */
  public Flux<UpstreamPage> events(Collection<String> ids) {
    return read(reader -> EventsById.first(reader, coverage, ids))
        .expand(
            last ->
                last.unread().isEmpty()
                    ? Mono.empty()
                    : read(reader -> EventsById.load(reader, coverage, last.unread())))
        .map(EventsById::page);
  }

  public Mono<List<AuditEvent>> notStored(List<AuditEvent> events) {
    return read(reader -> reader.documents().notStored(events));
  }

  /** A page with no events, and the stored rows of these entities and their owners. */
  public Mono<UpstreamPage> describe(Collection<Reference> references) {
    return read(
        reader -> {
          PageLoader loader = new PageLoader(reader);
          // In this order, neighbours share one block of Lucene's terms.
          references.stream().sorted(Comparator.comparing(Reference::id)).forEach(loader::describe);
          return loader.toPage(coverage.now());
        });
  }

  /** Selects the entities that some retained, visible event leads to. */
  public Mono<List<Reference>> reached(List<Reference> references, Visibility visibility) {
    if (retainedFrom() == TimeRange.EARLIEST && !visibility.hidesAnything()) {
      return Mono.just(references);
    }
    return select(references, visibility, Reachability::reaches);
  }

  /** Selects the entities whose ids some retained, visible event shows, whatever their rows. */
  public Mono<List<Reference>> named(List<Reference> references, Visibility visibility) {
    return select(references, visibility, Reachability::leadsTo);
  }

  private interface EntityTest {
    boolean passes(Reachability events, Reference entity) throws IOException;
  }

  private Mono<List<Reference>> select(
      List<Reference> references, Visibility visibility, EntityTest test) {
    return read(
        visibility,
        reader -> {
          Reachability events = reader.reachedFrom(retainedFrom());
          List<Reference> selected = new ArrayList<>();
          for (Reference reference : references) {
            if (test.passes(events, reference)) {
              selected.add(reference);
            }
          }
          return selected;
        });
  }

  /** For each email that has a stored user, one such user, as {@link UsersByEmail} chooses. */
  public Mono<List<Reference>> usersWith(
      List<String> emails, Map<String, Entity> newerRows, Visibility visibility) {
    TimeRange retained = TimeRange.ALL.notBefore(retainedFrom());
    return read(visibility, reader -> new UsersByEmail(reader, retained, newerRows).find(emails));
  }

  /**
   * Visits each {@link #reached} entity that may match any of the requests, once. The visitor runs
   * on one of the index's threads.
   */
  public Mono<Void> visitEntities(
      List<EntityPageRequest> requests, Visibility visibility, Consumer<Entity> visitor) {
    return read(
        visibility,
        reader -> {
          new EntityScan(reader, requests, reader.reachedFrom(retainedFrom()), visitor).run();
          return null;
        });
  }

  /** The distinct types of the retained events. */
  public Mono<Set<String>> eventTypes(Visibility visibility) {
    return read(visibility, reader -> reader.typesFrom(retainedFrom()));
  }

  /**
   * Adds the range's events to the counts, which must have all their other events already. Nothing
   * else may use the counts until this completes.
   */
  public Mono<Void> count(TimeRange range, Visibility visibility, List<EventCounts> allCounts) {
    return forCaller(
        Flux.fromIterable(allCounts)
            .concatMap(counts -> new EventCounter(counts, range).run(executor, source(visibility)))
            .then());
  }

  private <T> Mono<T> read(IndexReadExecutor.Task<T> task) {
    return read(Visibility.EVERYTHING, task);
  }

  private <T> Mono<T> read(Visibility visibility, IndexReadExecutor.Task<T> task) {
    return forCaller(executor.page(source(visibility), task));
  }

  private IndexReadExecutor.Source source(Visibility visibility) {
    return new IndexReadExecutor.Source(snapshot, context.caller().name(), visibility, textQueries);
  }

  private <T> Mono<T> forCaller(Mono<T> read) {
    return context
        .deadline()
        .enforce("searching the index", () -> read)
        .publishOn(context.scheduler());
  }

  @Override
  public void close() {
    textQueries.close();
    snapshot.close();
  }
}
