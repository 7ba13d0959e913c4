package dev.auditgateway.trail.routing;

import dev.auditgateway.index.search.IndexPage;
import dev.auditgateway.index.search.IndexQueries;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityDirectory;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.PageQuery;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.trail.entities.EntityPage;
import dev.auditgateway.trail.paging.EventFinder;
import dev.auditgateway.trail.paging.LogWalk;
import dev.auditgateway.trail.query.Cursor;
import dev.auditgateway.trail.query.Cursor.Surroundings;
import dev.auditgateway.trail.query.EventCounts;
import dev.auditgateway.trail.query.EventIds;
import dev.auditgateway.trail.query.PageRequest;
import dev.auditgateway.trail.scan.PageSource;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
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
  private final IndexQueries index;
  private final ReadContext context;
  private final PlatformView platform;
  private final long completeBefore;

  IndexedView(IndexQueries index, ReadContext context) {
    this.index = index;
    this.context = context;
    this.platform = new PlatformView(context);
    this.completeBefore = index.coverage().completeBefore();
  }

  @Override
  public LogWalk walk(PageRequest request, PageSource source) {
    IndexWalk held = new IndexWalk(request, this::page);
    boolean isByText = !request.filter().search().isBlank();
    if (request.backward()) {
      PageRequest tail = request.in(request.filter().range().notBefore(completeBefore));
      return new ChainedWalk(
          platform.walk(tail, withHeldRows(isByText, withHeldEvents(source))), () -> held);
    }
    return new ChainedWalk(
        held,
        () ->
            switch (held.next()) {
              case AT_THE_CURSOR -> platform.walk(request, withHeldRows(isByText, source));
              case BEYOND_THE_INDEX ->
                  platform.walk(
                      request.next(request.size(), startOfTail(held.place())),
                      withHeldRows(isByText, withoutHeldEvents(source)));
              case MORE, NOTHING -> null;
            });
  }

  private Cursor startOfTail(Cursor reached) {
    long second = reached.isAtEvent() ? completeBefore : Math.max(completeBefore, reached.second());
    return new Cursor(second, null, null, new Surroundings(second, null, reached.idsPassed()));
  }

  /** It always asks for a full page, since it cannot tell how much of one will be left. */
  private PageSource withoutHeldEvents(PageSource source) {
    return source.withPages(
        query ->
            source
                .pages()
                .apply(new PageQuery(query.range(), source.pageSize(), query.continuation()))
                .flatMap(this::withoutHeldEvents));
  }

  private Mono<UpstreamPage> withoutHeldEvents(UpstreamPage page) {
    return page.events().isEmpty()
        ? Mono.just(page)
        : ask(index.notHeld(page.events())).map(page::withEvents);
  }

  private PageSource withHeldEvents(PageSource source) {
    return source.withPages(
        query -> source.pages().apply(query).flatMap(listed -> withHeldEvents(listed, query)));
  }

  /**
   * Lists the held events of a query first, as the platform would, even if it has dropped them. If
   * they are more than a page, it leaves them to the platform.
   */
  private Mono<UpstreamPage> withHeldEvents(UpstreamPage listed, PageQuery query) {
    PageRequest onePage = PageRequest.all(query.range(), false).next(query.limit(), null);
    return page(onePage)
        .flatMap(
            held -> {
              if (held.next() == IndexPage.Next.MORE) {
                return Mono.just(listed);
              }
              List<AuditEvent> first =
                  query.continuation() == null ? held.page().events() : List.of();
              return withoutHeldEvents(listed)
                  .map(
                      rest ->
                          rest.withEvents(
                              Stream.concat(first.stream(), rest.events().stream()).toList()));
            });
  }

  /**
   * A text search finds the tail's events by the names that the platform has stopped giving, too.
   */
  private PageSource withHeldRows(boolean isByText, PageSource source) {
    return isByText
        ? source.withPages(query -> source.pages().apply(query).flatMap(this::withHeldRows))
        : source;
  }

  private Mono<UpstreamPage> withHeldRows(UpstreamPage page) {
    EntityDirectory given = new EntityDirectory();
    given.addAll(page.entities());
    List<Reference> lacking =
        given.lacking(page.events().stream().flatMap(event -> event.named().stream()));
    return lacking.isEmpty()
        ? Mono.just(page)
        : ask(index.describe(lacking)).map(held -> page.withRows(held.entities()));
  }

  @Override
  public Mono<AuditEvent> event(String id, @Nullable Instant timestamp, PageSource source) {
    Mono<AuditEvent> fromThePlatform =
        wouldBeHeld(id, timestamp, source.settle())
            .flatMap(isAbsent -> isAbsent ? Mono.empty() : platform.event(id, timestamp, source));
    return ask(index.event(id))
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
        ? page(PageRequest.all(covered, true).next(1, null))
            .map(
                sample ->
                    sample.page().events().stream()
                        .anyMatch(event -> EventFinder.idRevealsSecond(event, settle)))
        : Mono.just(false);
  }

  @Override
  public Mono<Void> count(TimeRange range, List<EventCounts> allCounts, PageSource source) {
    boolean isByText =
        allCounts.stream().anyMatch(counts -> !counts.request().filter().search().isBlank());
    // The tail goes first, since only it is likely to fail.
    return platform
        .count(
            range.notBefore(completeBefore),
            allCounts,
            withHeldRows(isByText, withHeldEvents(source)))
        .then(ask(index.count(range.before(completeBefore), allCounts)));
  }

  @Override
  public Mono<Void> recall(Supplier<List<Reference>> references) {
    return Mono.fromSupplier(references)
        .filter(wanted -> !wanted.isEmpty())
        .flatMap(wanted -> ask(index.describe(wanted)))
        .doOnNext(context.onIndexPage())
        .then();
  }

  @Override
  public LogWalk walkForEntities(PageSource source) {
    return platform.walk(PageRequest.all(TimeRange.ALL.notBefore(completeBefore), true), source);
  }

  @Override
  public Mono<Void> list(List<EntityPage> pages, PageSource source) {
    return platform
        .list(TimeRange.ALL.notBefore(completeBefore), pages, source)
        .flatMap(ofTheTail -> ask(index.list(pages, ofTheTail)));
  }

  private Mono<IndexPage> page(PageRequest request) {
    return ask(index.page(request)).doOnNext(found -> context.onIndexPage().accept(found.page()));
  }

  private <T> Mono<T> ask(Mono<T> search) {
    Mono<T> timedOut =
        Mono.error(
            () ->
                new AuditException(
                    ErrorCode.TIMEOUT,
                    "The deadline (audit.limits.timeout) passed while searching the index. Try again, or ask for less."));
    return Mono.defer(
            () -> {
              Duration left = context.timeLeft().get();
              return left.isNegative() ? timedOut : search.timeout(left, timedOut);
            })
        .publishOn(context.scheduler());
  }

  @Override
  public void close() {
    index.close();
  }
}
