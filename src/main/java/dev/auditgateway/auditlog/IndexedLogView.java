package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.Position;
import dev.auditgateway.index.store.read.ArrivalDates;
import dev.auditgateway.index.store.read.IndexView;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EntityPageRequest;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventIds;
import dev.auditgateway.query.EventKey;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.LiveEvent;
import dev.auditgateway.query.LookUpBatch;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.EventCounts;
import dev.auditgateway.query.count.GroupBudget;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import reactor.core.publisher.Mono;

/**
 * Joins one snapshot of the index with the platform. The index has every event that is dated before
 * {@code completeBefore}, and the platform is asked for the <i>unindexed part</i> from that second
 * on.
 *
 * <p>The index is a prefix of the platform's order, so it may also have a few events that are dated
 * later. A forward walk takes those events from the index, in their places. Counts and backward
 * walks go by date, and so treat those events as unindexed.
 *
 * <p>For example, the platform lists A (11:58), B (12:01), C (11:59) and D (12:02), and {@code
 * completeBefore} is 12:00:
 *
 * <pre>
 *                    from the index   from the unindexed part
 * a forward walk     A B C            D
 * a count            A C              B D
 * </pre>
 */
final class IndexedLogView extends LogView {

  private final IndexView index;
  private final PageSource source;
  private final UnindexedPages unindexed;
  private final PlatformLogView platform;
  private final HeapAccount heap;
  private final long now;

  IndexedLogView(
      Redactor redactor, PageSource platformPages, IndexView index, HeapAccount heap, long now) {
    super(
        redactor,
        new LogBounds(index.retainedFrom(), index.completeBefore(), index.syncedBefore(), true));
    this.index = index;
    this.source = new UnindexedPages(index, platformPages).withStoredRows();
    this.unindexed = new UnindexedPages(index, source);
    this.platform = new PlatformLogView(redactor, source, bounds, heap, now);
    this.heap = heap;
    this.now = now;
  }

  @Override
  LogWalk walk(EventPageRequest asked) {
    EventFilter filter = asked.filter();
    EventPageRequest request = bounds.of(asked);
    if (filter.indexedOnly()) {
      // A poller must not skip a stored event that is dated after completeBefore. So its walk ends
      // where the index's order ends, and not at a date.
      return new IndexWalk(
          asked.settledOnly() ? asked.in(bounds.of(filter.range(), false)) : request,
          index,
          redactor);
    }
    IndexWalk indexed = new IndexWalk(request, index, redactor);
    if (request.backward()) {
      EventPageRequest recent = request.in(bounds.unindexedPartOf(filter.range()));
      return new ChainedWalk(platform.walk(recent, unindexed.withStoredEvents()), () -> indexed);
    }
    return new ChainedWalk(
        indexed,
        () ->
            switch (indexed.next()) {
              case AT_THE_CURSOR -> platform.walk(request, source);
              case BEYOND_THE_INDEX ->
                  platform.walk(
                      request.next(request.size(), indexed.startOfUnindexedPart()),
                      unindexed.withoutStoredEvents());
              case MORE, NOTHING -> null;
            });
  }

  @Override
  LogWalk walkUnindexedPart() {
    return platform.walkUnindexedPart();
  }

  @Override
  long logEndFor(EventFilter filter) {
    return filter.indexedOnly() ? Math.min(now, bounds.syncedBefore()) : now;
  }

  /** A hidden event is looked for exactly as an absent one is, so the two cannot be told apart. */
  @Override
  Mono<Void> findEvents(LookUpBatch<EventKey, AuditEvent> batch) {
    Map<String, List<EventKey>> keysById =
        batch.pending().stream().collect(Collectors.groupingBy(EventKey::id));
    return index
        .events(keysById.keySet())
        .concatMapIterable(page -> redactor.receive(page).events(), 1)
        .doOnNext(
            event ->
                keysById.getOrDefault(event.id(), List.of()).stream()
                    .filter(key -> key.matches(event))
                    .forEach(
                        key -> {
                          heap.retain(event);
                          batch.complete(key, event);
                        }))
        .then(Mono.defer(() -> ruleOutIndexedTimes(batch)))
        .then(platform.findEvents(batch));
  }

  /**
   * Answers the keys whose events the index would have if they existed. The second in an id is
   * trusted only if a stored event shows that ids do end in their second.
   */
  private Mono<Void> ruleOutIndexedTimes(LookUpBatch<EventKey, AuditEvent> batch) {
    TimeRange unindexedPart = bounds.unindexedPartOf(TimeRange.ALL);
    TimeRange covered =
        EventIds.plausibleSeconds(now).before(unindexedPart.from() - source.settleSeconds());
    List<EventKey> byIdAlone = new ArrayList<>();
    for (EventKey key : batch.pending()) {
      boolean hasTimestamp = key.timestamp() != null;
      if (unindexedPart.isEmpty() || (hasTimestamp && key.second() < unindexedPart.from())) {
        batch.completeAsAbsent(key);
      } else if (!hasTimestamp && covered.contains(key.second())) {
        byIdAlone.add(key);
      }
    }
    if (byIdAlone.isEmpty()) {
      return Mono.empty();
    }
    return index
        .page(EventPageRequest.all(covered, true).next(1, null), Visibility.EVERYTHING)
        .filter(
            sample ->
                sample.page().events().stream()
                    .anyMatch(event -> EventIds.revealsSecond(event, source.settleSeconds())))
        .doOnNext(idsRevealTheirSecond -> byIdAlone.forEach(batch::completeAsAbsent))
        .then();
  }

  @Override
  Mono<Void> count(CountRequest.Scope scope, List<EventCounts> allCounts) {
    TimeRange range = bounds.of(scope.range(), scope.indexedOnly());
    // The platform goes first, because it is more likely to fail than the index is.
    return platform
        .count(bounds.unindexedPartOf(range), unindexed.withStoredEvents(), allCounts)
        .then(index.count(range.before(index.completeBefore()), redactor.visibility(), allCounts));
  }

  /** Where both describe an entity, the platform's row is newer than the index's, and is used. */
  @Override
  Mono<Void> list(List<EntityPage> pages, boolean indexedOnly) {
    List<EntityPageRequest> requests = pages.stream().map(EntityPage::request).toList();
    return platform
        .listUnindexedPart(pages, indexedOnly)
        .flatMap(
            recent ->
                index.visitEntities(
                    requests,
                    redactor.visibility(),
                    entity -> {
                      if (!recent.describes(entity)) {
                        pages.forEach(page -> page.add(entity));
                      }
                    }));
  }

  /**
   * Grants and some filters need the stored rows, because only the index knows a deleted dataset's
   * name and project. Nor does the platform know a user's former emails.
   */
  @Override
  Mono<List<LiveEvent>> select(List<LiveEvent> polled, EventFilter filter) {
    return hidesEvents() || filter.usesRows() || index.mayHaveFormerEmails()
        ? platform.select(polled, filter, unindexed::addStoredRows)
        : platform.select(polled, filter);
  }

  @Override
  Mono<ArrivalBatch> arrivals(Position position, int size, EventFilter filter) {
    return index
        .arrivals(position, size)
        .filter(found -> !found.arrivals().isEmpty())
        .map(
            found ->
                ArrivalBatch.of(
                    found, redactor.receive(found.page()), filter, redactor.directory()));
  }

  @Override
  Mono<ArrivalDates> arrivalDates(EventFilter filter, long after, long before) {
    return index.arrivalDates(filter, after, before, redactor.visibility());
  }

  @Override
  Mono<Void> describeFromIndex(Supplier<Stream<Reference>> references) {
    return Mono.fromSupplier(() -> redactor.directory().missing(references.get()))
        .filter(missing -> !missing.isEmpty())
        .flatMap(missing -> index.reached(missing, redactor.visibility()))
        .flatMap(reached -> index.describe(reached).map(rows -> redactor.receive(rows, reached)))
        .then();
  }

  @Override
  Mono<List<Reference>> namedInIndex(List<Reference> references) {
    return index.named(references, redactor.visibility());
  }

  @Override
  Mono<List<Reference>> usersInIndex(List<String> emails) {
    Map<String, Entity> newerRows = Map.copyOf(redactor.directory().table(EntityKind.USER));
    return index
        .usersWith(emails, newerRows, redactor.visibility())
        .delayUntil(users -> describeFromIndex(users::stream));
  }

  @Override
  Mono<Set<String>> indexedTypes() {
    return index.eventTypes(redactor.visibility());
  }

  @Override
  Mono<Integer> countIndexedEvents() {
    TimeRange retained = bounds.of(TimeRange.ALL, false);
    CountRequest total = CountRequest.total(EventFilter.within(retained));
    EventCounts visible = new EventCounts(List.of(total), new GroupBudget(heap));
    return index
        .count(retained, redactor.visibility(), List.of(visible))
        .then(Mono.fromSupplier(() -> visible.statisticsFor(total).count()));
  }

  @Override
  public void close() {
    index.close();
  }
}
