package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.Position;
import dev.auditgateway.index.store.read.ArrivalDates;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.EventBatchFinder;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.platform.ParallelScan;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventKey;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.LiveEvent;
import dev.auditgateway.query.LookUpBatch;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.EventCounts;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Reads the log from the platform. With no index this is the whole {@link LogView}. An {@link
 * IndexedLogView} also uses one, for the unindexed part.
 */
final class PlatformLogView extends LogView {

  private final PageSource source;
  private final HeapAccount heap;
  private final long now;

  PlatformLogView(
      Redactor redactor, PageSource source, LogBounds bounds, HeapAccount heap, long now) {
    super(redactor, bounds);
    this.source = source;
    this.heap = heap;
    this.now = now;
  }

  /**
   * The id and second of each event that the platform lists in the range. Hidden events are
   * included, so none of these cursors may be shown to a caller.
   */
  static Flux<Cursor> cursorsIn(TimeRange range, PageSource source) {
    return LogWalk.forward(source, range)
        .steps()
        .concatMapIterable(LogWalk.Step::edges, 1)
        .map(edge -> Cursor.at(edge.node(), null));
  }

  @Override
  LogWalk walk(EventPageRequest request) {
    return walk(bounds.of(request), source);
  }

  /** Walks the given pages. The request must already lie within the log's bounds. */
  LogWalk walk(EventPageRequest request, PageSource pages) {
    return LogWalk.of(redactor.receiving(pages), request, heap, now);
  }

  @Override
  LogWalk walkUnindexedPart() {
    return walk(EventPageRequest.all(bounds.unindexedPartOf(TimeRange.ALL), true), source);
  }

  @Override
  long logEndFor(EventFilter filter) {
    return now;
  }

  @Override
  Mono<Void> findEvents(LookUpBatch<EventKey, AuditEvent> batch) {
    // An expired event becomes a placeholder, which matches no key.
    PageSource retained =
        source.flatMap(
            page ->
                Mono.just(
                    page.withEvents(page.events().stream().map(bounds::hideIfExpired).toList())));
    return Mono.defer(
        () -> new EventBatchFinder(redactor.receiving(retained), batch, heap, now).findAll());
  }

  @Override
  Mono<Void> count(CountRequest.Scope scope, List<EventCounts> allCounts) {
    return count(bounds.of(scope.range(), scope.indexedOnly()), source, allCounts);
  }

  /** Counts the events of the given pages. The range must already lie within the log's bounds. */
  Mono<Void> count(TimeRange range, PageSource pages, List<EventCounts> allCounts) {
    return scan(range, pages, page -> allCounts.forEach(counts -> counts.add(page)));
  }

  @Override
  Mono<Void> list(List<EntityPage> pages, boolean indexedOnly) {
    return listUnindexedPart(pages, indexedOnly).then();
  }

  /** Offers the unindexed part's entities to every page, and returns the rows that it offered. */
  Mono<LatestRows> listUnindexedPart(List<EntityPage> pages, boolean indexedOnly) {
    LatestRows rows = new LatestRows(heap);
    return scan(bounds.unindexedPartOf(bounds.of(TimeRange.ALL, indexedOnly)), source, rows::add)
        .then(Mono.fromRunnable(() -> rows.forEach(row -> pages.forEach(page -> page.add(row)))))
        .thenReturn(rows);
  }

  private Mono<Void> scan(TimeRange range, PageSource pages, Consumer<UpstreamPage> consumer) {
    return range.isEmpty()
        ? Mono.empty()
        : new ParallelScan(redactor.receiving(pages), heap, now, consumer).read(range);
  }

  @Override
  Mono<List<LiveEvent>> select(List<LiveEvent> polled, EventFilter filter) {
    return select(polled, filter, Mono::just);
  }

  /** As the other {@code select}, but each page may first gain rows that the platform left out. */
  Mono<List<LiveEvent>> select(
      List<LiveEvent> polled,
      EventFilter filter,
      Function<UpstreamPage, Mono<UpstreamPage>> addRows) {
    return Flux.fromIterable(polled)
        .bufferUntilChanged(LiveEvent::entities)
        .concatMap(
            ofOnePage ->
                addRows
                    .apply(toPage(ofOnePage))
                    .flatMapMany(page -> withCursorsOf(ofOnePage, redactor.redactPolled(page))))
        .filter(live -> filter.matcher(live.entities()).test(live.edge().node()))
        .collectList();
  }

  private UpstreamPage toPage(List<LiveEvent> ofOnePage) {
    List<AuditEvent> events = ofOnePage.stream().map(live -> live.edge().node()).toList();
    return new UpstreamPage(events, null, ofOnePage.get(0).entities(), now, 0);
  }

  /** Redaction keeps each event's place in the page, so the two lists can be paired by index. */
  private static Flux<LiveEvent> withCursorsOf(List<LiveEvent> polled, UpstreamPage shown) {
    return Flux.range(0, polled.size())
        .map(i -> new EventEdge(shown.events().get(i), polled.get(i).edge().cursor()))
        .map(edge -> new LiveEvent(edge, shown.entities()));
  }

  @Override
  Mono<ArrivalBatch> arrivals(Position position, int size, EventFilter filter) {
    return Mono.empty();
  }

  @Override
  Mono<ArrivalDates> arrivalDates(EventFilter filter, long after, long before) {
    return Mono.empty();
  }

  @Override
  Mono<Void> describeFromIndex(Supplier<Stream<Reference>> references) {
    return Mono.empty();
  }

  @Override
  Mono<List<Reference>> namedInIndex(List<Reference> references) {
    return Mono.just(List.of());
  }

  @Override
  Mono<List<Reference>> usersInIndex(List<String> emails) {
    return Mono.just(List.of());
  }

  @Override
  Mono<Set<String>> indexedTypes() {
    return Mono.empty();
  }

  @Override
  Mono<Integer> countIndexedEvents() {
    return Mono.just(0);
  }

  @Override
  public void close() {}
}
