package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.IndexView;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.EventFinder;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.Cursor.Surroundings;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EventCounts;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventIds;
import dev.auditgateway.query.EventPageRequest;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * The log in two parts: the index, which has every event dated before some second, and the
 * platform's <i>tail</i> from that second on.
 *
 * <p>The index holds a prefix of the platform's order, so it may also have a few events that are
 * dated later. A forward walk takes those from the index, in their places. Whatever goes by date
 * takes them as part of the tail.
 */
final class IndexedView implements LogView {
  private final IndexView index;
  private final ReadContext context;
  private final IndexReads reads;
  private final UnindexedPages tail;
  private final PlatformView platform;
  private final long completeBefore;

  IndexedView(IndexView index, ReadContext context) {
    this.index = index;
    this.context = context;
    this.reads = new IndexReads(index, context);
    this.tail = new UnindexedPages(reads);
    this.platform = new PlatformView(context);
    this.completeBefore = index.coverage().completeBefore();
  }

  @Override
  public LogWalk walk(EventPageRequest request, PageSource source) {
    IndexWalk held = new IndexWalk(request, reads::page);
    List<EventFilter> filters = List.of(request.filter());
    if (request.backward()) {
      EventPageRequest recent = request.in(request.filter().range().notBefore(completeBefore));
      return new ChainedWalk(
          platform.walk(recent, searchable(filters, tail.withHeldEvents(source))), () -> held);
    }
    return new ChainedWalk(
        held,
        () ->
            switch (held.next()) {
              case AT_THE_CURSOR -> platform.walk(request, searchable(filters, source));
              case BEYOND_THE_INDEX ->
                  platform.walk(
                      request.next(request.size(), startOfTail(held.place())),
                      searchable(filters, tail.withoutHeldEvents(source)));
              case MORE, NOTHING -> null;
            });
  }

  private PageSource searchable(List<EventFilter> filters, PageSource source) {
    return filters.stream().allMatch(filter -> filter.search().isBlank())
        ? source
        : tail.withHeldRows(source);
  }

  private Cursor startOfTail(Cursor reached) {
    long second = reached.isAtEvent() ? completeBefore : Math.max(completeBefore, reached.second());
    return new Cursor(second, null, null, new Surroundings(second, null, reached.idsPassed()));
  }

  @Override
  public Mono<AuditEvent> event(String id, @Nullable Instant timestamp, PageSource source) {
    Mono<AuditEvent> fromThePlatform =
        wouldBeHeld(id, timestamp, source.settle())
            .flatMap(isAbsent -> isAbsent ? Mono.empty() : platform.event(id, timestamp, source));
    return reads
        .ask(index.event(id))
        .doOnNext(context.onIndexPage())
        .map(page -> page.events().get(0))
        .filter(
            event ->
                timestamp == null
                    || event.timestamp().getEpochSecond() == timestamp.getEpochSecond())
        .switchIfEmpty(fromThePlatform);
  }

  /** An id's second is believed only where a held event's id bears that out. */
  private Mono<Boolean> wouldBeHeld(String id, @Nullable Instant timestamp, long settle) {
    if (timestamp != null) {
      return Mono.just(timestamp.getEpochSecond() < completeBefore);
    }
    TimeRange covered =
        EventFinder.plausibleSeconds(Instant.ofEpochSecond(context.now()))
            .before(completeBefore - settle);
    return covered.contains(EventIds.secondIn(id))
        ? reads
            .page(EventPageRequest.all(covered, true).next(1, null))
            .map(
                sample ->
                    sample.page().events().stream()
                        .anyMatch(event -> EventFinder.idRevealsSecond(event, settle)))
        : Mono.just(false);
  }

  @Override
  public Mono<Void> count(TimeRange range, List<EventCounts> allCounts, PageSource source) {
    List<EventFilter> filters =
        allCounts.stream().map(counts -> counts.request().filter()).toList();
    // The tail goes first, since only it is likely to fail.
    return platform
        .count(
            range.notBefore(completeBefore),
            allCounts,
            searchable(filters, tail.withHeldEvents(source)))
        .then(reads.ask(index.count(range.before(completeBefore), allCounts)));
  }

  @Override
  public Mono<Void> recall(Supplier<List<Reference>> references) {
    return Mono.fromSupplier(references)
        .filter(wanted -> !wanted.isEmpty())
        .flatMap(wanted -> reads.ask(index.describe(wanted)))
        .doOnNext(context.onIndexPage())
        .then();
  }

  @Override
  public LogWalk walkForEntities(PageSource source) {
    return platform.walk(
        EventPageRequest.all(TimeRange.ALL.notBefore(completeBefore), true), source);
  }

  @Override
  public Mono<Void> list(List<EntityPage> pages, PageSource source) {
    return platform
        .list(TimeRange.ALL.notBefore(completeBefore), pages, source)
        .flatMap(ofTheTail -> reads.ask(index.list(pages, ofTheTail)));
  }

  @Override
  public void close() {
    index.close();
  }
}
