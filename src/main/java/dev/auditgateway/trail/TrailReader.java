package dev.auditgateway.trail;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.memory.KeptEvents;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.trail.SharedPages.Fetch;
import dev.auditgateway.trail.paging.EntityFinder;
import dev.auditgateway.trail.paging.LogWalk;
import dev.auditgateway.trail.paging.PageAssembler;
import dev.auditgateway.trail.query.EventAttribute;
import dev.auditgateway.trail.query.EventCounts;
import dev.auditgateway.trail.query.EventEdge;
import dev.auditgateway.trail.query.EventPage;
import dev.auditgateway.trail.query.PageRequest;
import dev.auditgateway.trail.routing.LogRouter;
import dev.auditgateway.trail.routing.LogView;
import dev.auditgateway.trail.routing.ReadContext;
import dev.auditgateway.trail.scan.PageSource;
import dev.auditgateway.trail.scan.PageSources;
import dev.auditgateway.trail.scan.ReadLimits;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Everything that one operation reads. Its fields share a deadline, a budget of upstream calls, the
 * pages themselves and their side tables. It is confined to the operation's scheduler, so it has no
 * locks.
 */
public final class TrailReader {
  /** A page stops short unless it has room for so many more of the largest upstream page so far. */
  private static final int ROOM_FOR_PAGES = 3;

  private static final int INDEX_PAGES_TO_A_LARGE_ONE = 8;
  private static final int PAGES_KEPT_BESIDE_AN_INDEX = 4;

  private final PageSources.ForOperation sources;
  private final LogRouter router;
  private final ReadContext context;
  private final SharedPages sharedPages;
  private final EntityDirectory directory;
  private final ReadLimits limits;
  private int calls;
  private long largestPageBytes;

  TrailReader(
      PageSources.ForOperation sources,
      LogRouter router,
      EntityDirectory directory,
      HeapAccount heap,
      ReadLimits limits,
      long now) {
    this.sources = sources;
    this.router = router;
    this.context =
        new ReadContext(
            sources.scheduler(),
            heap,
            new KeptEvents(heap),
            now,
            sources.timeLeft(),
            this::noteIndexPage);
    this.sharedPages =
        new SharedPages(this::fetch, router.hasIndex() ? PAGES_KEPT_BESIDE_AN_INDEX : 0);
    this.directory = directory;
    this.limits = limits;
  }

  public Mono<EventPage> page(PageRequest request) {
    return read(
        log -> {
          LogWalk walk = log.walk(request, shared(request.filter().usesNames()));
          return new PageAssembler(request, walk, context.kept(), this::isPageSpent)
              .read()
              .delayUntil(page -> recallNames(log, page.edges().stream().map(EventEdge::node)));
        });
  }

  /**
   * The event, or nothing if the log has none such.
   *
   * @param timestamp the event's; needed only where the id does not reveal it
   */
  public Mono<AuditEvent> event(String id, @Nullable Instant timestamp) {
    return read(
        log ->
            log.event(id, timestamp, shared(false))
                .doOnNext(context.kept()::keep)
                .delayUntil(event -> recallNames(log, Stream.of(event))));
  }

  /**
   * Feeds the counts of one range in one pass. They are whole only if this completes without an
   * error.
   */
  public Mono<Void> count(TimeRange range, List<EventCounts> allCounts) {
    boolean fresh = allCounts.stream().anyMatch(EventCounts::usesNames);
    PageSource source =
        sources.cached().withPages(query -> sharedPages.getAlone(new Fetch(query, fresh)));
    Supplier<List<Reference>> groups =
        () -> undescribed(allCounts.stream().flatMap(counts -> counts.references().stream()));
    return read(log -> log.count(range, allCounts, source).then(log.recall(groups)))
        .onErrorMap(AuditException.class, TrailReader::adviseNarrowing);
  }

  private static AuditException adviseNarrowing(AuditException failure) {
    String cause =
        switch (failure.code()) {
          case LIMIT_EXCEEDED ->
              "takes more upstream calls than audit.limits.operation-calls allows";
          case TIMEOUT -> "did not finish within audit.limits.timeout";
          default -> null;
        };
    return cause == null
        ? failure
        : new AuditException(
            failure.code(),
            "The count " + cause + ". Narrow the time range with `filter.timestamp`.");
  }

  /**
   * Asks the index, and then reads from the newest event down, until the directory describes all
   * the references or the log ends. It fails if it gives up first.
   */
  public Mono<Void> lookUp(Collection<Reference> references) {
    BooleanSupplier allFound = () -> undescribed(references.stream()).isEmpty();
    return read(
        log -> {
          LogWalk walk = log.walkForEntities(shared(false));
          return log.recall(() -> undescribed(references.stream()))
              .then(Mono.defer(() -> EntityFinder.readUntil(allFound, walk, limits.lookupCalls())));
        });
  }

  private <T> Mono<T> read(Function<LogView, Mono<T>> question) {
    return Mono.using(() -> router.open(context), question);
  }

  /** The index may remember an entity that the platform has stopped describing. */
  private Mono<Void> recallNames(LogView log, Stream<AuditEvent> events) {
    return log.recall(
        () -> undescribed(events.flatMap(event -> EventAttribute.referencesIn(event).stream())));
  }

  private List<Reference> undescribed(Stream<Reference> references) {
    return references
        .filter(wanted -> directory.find(wanted.kind(), wanted.id()) == null)
        .distinct()
        .toList();
  }

  private boolean isPageSpent(int pageCalls, boolean needsCall) {
    // The last third of the time is for the call under way, and for whatever is nested in the page.
    return (needsCall && (pageCalls >= limits.pageCalls() || calls >= limits.operationCalls()))
        || !context.heap().couldEverHold(ROOM_FOR_PAGES * largestPageBytes)
        || context.timeLeft().get().compareTo(limits.timeout().dividedBy(3)) < 0;
  }

  /** It is fresh for a filter on names, since a cached page has the names of its own time. */
  private PageSource shared(boolean fresh) {
    return sources.cached().withPages(query -> sharedPages.get(new Fetch(query, fresh)));
  }

  // Pages from the cache count too, so that an answer does not depend on what others have asked.
  private Mono<UpstreamPage> fetch(Fetch fetch) {
    if (calls >= limits.operationCalls()) {
      return Mono.error(
          AuditException.limitExceeded(
              "The query needs more than "
                  + limits.operationCalls()
                  + " upstream calls (audit.limits.operation-calls). Narrow the time range, or ask for less at once."));
    }
    calls++;

    return (fetch.fresh() ? sources.fresh() : sources.cached())
        .pages()
        .apply(fetch.query())
        .doOnNext(this::keepSideTables);
  }

  /** The index cuts its pages small, so room for a few of them would be no margin at all. */
  private void noteIndexPage(UpstreamPage page) {
    largestPageBytes = Math.max(largestPageBytes, INDEX_PAGES_TO_A_LARGE_ONE * HeapSizes.of(page));
    keepSideTables(page);
  }

  private void keepSideTables(UpstreamPage page) {
    List<Entity> added = directory.addAll(page.entities());
    if (HeapSizes.isLargeResponse(page.bytes())) {
      largestPageBytes = Math.max(largestPageBytes, HeapSizes.of(page));
      context.heap().hold(added.stream().mapToLong(HeapSizes::of).sum());
    }
  }
}
