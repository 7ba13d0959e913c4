package dev.auditgateway.auditlog;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.index.EventIndex;
import dev.auditgateway.index.store.Position;
import dev.auditgateway.index.store.read.IndexView;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.platform.ParallelScan;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EntityPageRequest;
import dev.auditgateway.query.EventCounts;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.IndexStatus;
import dev.auditgateway.query.LiveEvent;
import dev.auditgateway.query.Redaction;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The whole log as one caller sees it. Every question passes through this class on its way down,
 * and every event and entity on its way up. Caches, shared calls and shared polls lie beneath it.
 *
 * <p>This is where grants are enforced. Each page is {@linkplain Redaction redacted} as it arrives,
 * before any filter, count or directory sees it, and the index is searched as if that had been done
 * to all of it.
 *
 * <p>With an index, the log has two parts: the index has every event dated before {@code
 * completeBefore}, and the platform is asked for the <i>unindexed part</i> from that second on. The
 * index is a prefix of the platform's order, so it may also have a few events that are dated later.
 * A forward walk takes those from the index, in their places. Anything that goes by date treats
 * them as unindexed.
 *
 * <p>The log begins where its retention says, whatever the index or the platform still has.
 *
 * <p>A view pins one snapshot of the index, so close it once its question is answered.
 */
final class LogView implements AutoCloseable {

  private final Visibility visibility;
  private final HeapAccount heap;
  private final PageSource source;
  private final @Nullable IndexView index;
  private final EntityDirectory directory;
  private final long now;
  private final LogBounds bounds;

  /**
   * With no index, the whole log is read from the source.
   *
   * @param directory receives the side tables of every page that is read
   * @param now the platform's current second
   */
  static LogView open(
      ReadContext context,
      PageSource source,
      @Nullable EventIndex index,
      EntityDirectory directory,
      long now) {
    IndexView view = index == null ? null : index.open(context, now);
    return new LogView(context, source, view, boundsOf(index, view), directory, now);
  }

  /** As {@link #open}, with {@link EventIndex#openRecheckedPart}. */
  static LogView openForSubscription(
      ReadContext context,
      PageSource source,
      @Nullable EventIndex index,
      EntityDirectory directory,
      long now) {
    IndexView view = index == null ? null : index.openRecheckedPart(context, now);
    return new LogView(context, source, view, boundsOf(index, view), directory, now);
  }

  private static LogBounds boundsOf(@Nullable EventIndex index, @Nullable IndexView view) {
    if (view != null) {
      return new LogBounds(view.retainedFrom(), view.completeBefore(), view.syncedBefore(), true);
    }
    long retainedFrom = index == null ? TimeRange.EARLIEST : index.retainedFrom();
    return new LogBounds(retainedFrom, TimeRange.EARLIEST, TimeRange.EARLIEST, index != null);
  }

  private LogView(
      ReadContext context,
      PageSource source,
      @Nullable IndexView index,
      LogBounds bounds,
      EntityDirectory directory,
      long now) {
    this.visibility = context.caller().visibility();
    this.heap = context.heap();
    this.source = index == null ? source : new UnindexedPages(index, source).withStoredRows();
    this.index = index;
    this.bounds = bounds;
    this.directory = directory;
    this.now = now;
  }

  /** If so, even a walk with no filter passes over some events. */
  boolean hidesEvents() {
    return visibility.hidesEvents();
  }

  /** False if looking for the entity's row would be in vain. */
  boolean mayDescribe(Reference entity) {
    return visibility.mayDescribe(entity);
  }

  /** A walk through the matching events. It may emit more than the request's size. */
  LogWalk walk(EventPageRequest asked) {
    EventFilter filter = asked.filter();
    EventPageRequest request = asked.in(bounds.of(filter.range(), filter.indexedOnly()));
    if (index == null) {
      return walkPlatform(request, source);
    }
    if (filter.indexedOnly()) {
      // A poller must not pass a held event that is dated later, so its walk ends by position.
      return new IndexWalk(
          asked.settledOnly() ? asked.in(bounds.of(filter.range(), false)) : request,
          index,
          visibility,
          this::receive);
    }
    UnindexedPages unindexed = new UnindexedPages(index, source);
    IndexWalk indexed = new IndexWalk(request, index, visibility, this::receive);
    if (request.backward()) {
      EventPageRequest recent = request.in(bounds.unindexedPartOf(filter.range()));
      return new ChainedWalk(walkPlatform(recent, unindexed.withStoredEvents()), () -> indexed);
    }
    return new ChainedWalk(
        indexed,
        () ->
            switch (indexed.next()) {
              case AT_THE_CURSOR -> walkPlatform(request, source);
              case BEYOND_THE_INDEX ->
                  walkPlatform(
                      request.next(request.size(), indexed.startOfUnindexedPart()),
                      unindexed.withoutStoredEvents());
              case MORE, NOTHING -> null;
            });
  }

  /** A backward walk through the events whose entities the index may not know. */
  LogWalk walkUnindexedPart() {
    return walkPlatform(EventPageRequest.all(bounds.unindexedPartOf(TimeRange.ALL), true), source);
  }

  /** The id and second of each event that the platform lists in the range, even a hidden one. */
  Flux<Cursor> positionsIn(TimeRange range) {
    return LogWalk.forward(source, range)
        .steps()
        .concatMapIterable(LogWalk.Step::edges, 1)
        .map(edge -> Cursor.at(edge.node(), null));
  }

  private LogWalk walkPlatform(EventPageRequest request, PageSource pages) {
    return LogWalk.of(received(pages), request, heap, now);
  }

  /** The matches among the next events that a destination is owed, or empty if it is owed none. */
  Mono<ArrivalBatch> arrivals(Position position, int size, EventFilter filter) {
    return Mono.justOrEmpty(index)
        .flatMap(view -> view.arrivals(position, size))
        .filter(found -> !found.arrivals().isEmpty())
        .map(found -> ArrivalBatch.of(found, receive(found.page()), filter, directory));
  }

  /** The event, or empty if the log has none. The timestamp may be needed to find it. */
  Mono<AuditEvent> event(String id, @Nullable Instant timestamp) {
    return new EventLookUp(received(source), index, this::receive, bounds, now).find(id, timestamp);
  }

  /** Adds every event of the scope to the counts, once. */
  Mono<Void> count(EventCounts.Scope scope, List<EventCounts> allCounts) {
    TimeRange range = bounds.of(scope.range(), scope.indexedOnly());
    Consumer<UpstreamPage> addToCounts = page -> allCounts.forEach(counts -> counts.add(page));
    if (index == null) {
      return scan(range, source, addToCounts);
    }
    PageSource unindexed = new UnindexedPages(index, source).withStoredEvents();
    // The platform goes first, since it is the more likely to fail.
    return scan(bounds.unindexedPartOf(range), unindexed, addToCounts)
        .then(index.count(range.before(index.completeBefore()), visibility, allCounts));
  }

  /** Offers the latest description of each entity in the log to every page, once. */
  Mono<Void> list(List<EntityPage> pages, boolean indexedOnly) {
    Consumer<Entity> addToPages = entity -> pages.forEach(page -> page.add(entity));
    LatestRows recent = new LatestRows(heap);
    Mono<Void> fromPlatform =
        scan(bounds.unindexedPartOf(bounds.of(TimeRange.ALL, indexedOnly)), source, recent::add)
            .then(Mono.fromRunnable(() -> recent.forEach(addToPages)));
    if (index == null) {
      return fromPlatform;
    }
    List<EntityPageRequest> requests = pages.stream().map(EntityPage::request).toList();
    return fromPlatform.then(
        index.visitEntities(
            requests,
            visibility,
            entity -> {
              if (!recent.describes(entity)) {
                addToPages.accept(entity);
              }
            }));
  }

  private Mono<Void> scan(TimeRange range, PageSource pages, Consumer<UpstreamPage> consumer) {
    return range.isEmpty()
        ? Mono.empty()
        : new ParallelScan(received(pages), heap, now, consumer).read(range);
  }

  /**
   * Adds the index's rows for any of these entities that the directory lacks. The index may
   * remember an entity that the platform no longer describes.
   */
  Mono<Void> describeFromIndex(Supplier<Stream<Reference>> references) {
    if (index == null) {
      return Mono.empty();
    }
    return Mono.fromSupplier(() -> directory.missing(references.get()))
        .filter(missing -> !missing.isEmpty())
        .flatMap(missing -> index.reached(missing, visibility))
        .flatMap(reached -> index.describe(reached).map(rows -> receive(rows, reached)))
        .then();
  }

  /** The event types that the index holds, or empty with no index. */
  Mono<Set<String>> indexedTypes() {
    return index == null ? Mono.empty() : index.eventTypes(visibility);
  }

  /** The index's status, counting only the events that the caller may see. */
  Mono<IndexStatus> redact(IndexStatus status) {
    if (!hidesEvents()) {
      return Mono.just(status);
    }
    TimeRange retained = bounds.of(TimeRange.ALL, false);
    EventCounts visible = new EventCounts(EventCounts.Request.total(EventFilter.within(retained)));
    Mono<Void> counting =
        index == null ? Mono.empty() : index.count(retained, visibility, List.of(visible));
    return counting.then(Mono.fromSupplier(() -> status.withEvents(visible.count())));
  }

  /** What the caller may see of the events from a shared poll, if that matches the filter. */
  Mono<List<LiveEvent>> select(List<LiveEvent> polled, EventFilter filter) {
    return Flux.fromIterable(polled)
        .bufferUntilChanged(LiveEvent::entities)
        .concatMap(this::redactPolled)
        .filter(live -> filter.matcher(live.entities()).test(live.edge().node()))
        .collectList();
  }

  /** The events must have come in one page. Only the index may know where a deleted dataset was. */
  private Flux<LiveEvent> redactPolled(List<LiveEvent> polled) {
    List<AuditEvent> events = polled.stream().map(live -> live.edge().node()).toList();
    UpstreamPage page = new UpstreamPage(events, null, polled.get(0).entities(), now, 0);
    Mono<UpstreamPage> described =
        index != null && hidesEvents()
            ? new UnindexedPages(index, source).addStoredRows(page)
            : Mono.just(page);
    return described
        .map(whole -> Redaction.redact(whole, visibility, List.of()))
        .flatMapMany(
            shown ->
                Flux.range(0, polled.size())
                    .map(i -> new EventEdge(shown.events().get(i), polled.get(i).edge().cursor()))
                    .map(edge -> new LiveEvent(edge, shown.entities())));
  }

  private PageSource received(PageSource pages) {
    return pages.withFetcher(query -> pages.fetch(query).map(this::receive));
  }

  private UpstreamPage receive(UpstreamPage page) {
    return receive(page, List.of());
  }

  /** Every page arrives here, from the platform or the index. Returns what the caller may see. */
  private UpstreamPage receive(UpstreamPage page, List<Reference> ledTo) {
    UpstreamPage shown = Redaction.redact(page, visibility, ledTo);
    directory.add(shown);
    return shown;
  }

  @Override
  public void close() {
    if (index != null) {
      index.close();
    }
  }
}
