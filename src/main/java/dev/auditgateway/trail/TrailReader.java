package dev.auditgateway.trail;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.memory.KeptEvents;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.PageQuery;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.trail.counting.ParallelScan;
import dev.auditgateway.trail.paging.EntityFinder;
import dev.auditgateway.trail.paging.EventFinder;
import dev.auditgateway.trail.paging.PageAssembler;
import dev.auditgateway.trail.query.EventCounts;
import dev.auditgateway.trail.query.EventPage;
import dev.auditgateway.trail.query.PageRequest;
import dev.auditgateway.trail.scan.PageSource;
import dev.auditgateway.trail.scan.PageSources;
import dev.auditgateway.trail.scan.ReadLimits;
import java.time.Clock;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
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

  private final PageSources.ForOperation sources;
  private final EntityDirectory directory;
  private final HeapAccount heap;
  private final KeptEvents kept;
  private final ReadLimits limits;
  private final Clock clock;
  private final Instant started;

  /** The platform's second at the start. It only guides where to look. */
  private final long now;

  private final Map<Fetch, Mono<UpstreamPage>> inFlight = new HashMap<>();
  private int calls;
  private long largestPageBytes;

  private record Fetch(PageQuery query, boolean fresh) {}

  TrailReader(
      PageSources.ForOperation sources,
      EntityDirectory directory,
      HeapAccount heap,
      ReadLimits limits,
      Clock clock,
      long now) {
    this.sources = sources;
    this.directory = directory;
    this.heap = heap;
    this.kept = new KeptEvents(heap);
    this.limits = limits;
    this.clock = clock;
    this.started = clock.instant();
    this.now = now;
  }

  public Mono<EventPage> page(PageRequest request) {
    return new PageAssembler(
            request, shared(request.filter().usesNames()), kept, now, this::isPageSpent)
        .read();
  }

  /**
   * The event, or nothing if the log has none such.
   *
   * @param timestamp the event's; needed only where the id does not reveal it
   */
  public Mono<AuditEvent> event(String id, @Nullable Instant timestamp) {
    return new EventFinder(shared(false), id)
        .find(timestamp, Instant.ofEpochSecond(now))
        .doOnNext(kept::keep);
  }

  /**
   * Feeds the counts of one range in one pass. They are whole only if this completes without an
   * error.
   */
  public Mono<Void> count(TimeRange range, List<EventCounts> allCounts) {
    if (range.isEmpty()) {
      return Mono.empty();
    }
    Consumer<AuditEvent> feed = event -> allCounts.forEach(counts -> counts.add(event));
    boolean fresh = allCounts.stream().anyMatch(EventCounts::usesNames);
    PageSource source = sources.cached().withPages(query -> fetch(new Fetch(query, fresh)));
    return new ParallelScan(source, heap, now, feed)
        .read(range)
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
   * Reads from the newest event down until the directory describes all the references, or the log
   * ends. It fails if it gives up first.
   */
  public Mono<Void> lookUp(Collection<Reference> references) {
    BooleanSupplier allFound =
        () ->
            references.stream()
                .allMatch(wanted -> directory.find(wanted.kind(), wanted.id()) != null);
    return EntityFinder.readUntil(allFound, shared(false), kept, now, limits.lookupCalls());
  }

  private boolean isPageSpent(int pageCalls) {
    // The last third of the time is for the call under way, and for whatever is nested in the page.
    Instant searchEnds = started.plus(limits.timeout().multipliedBy(2).dividedBy(3));
    return pageCalls >= limits.pageCalls()
        || calls >= limits.operationCalls()
        || !heap.couldEverHold(ROOM_FOR_PAGES * largestPageBytes)
        || clock.instant().isAfter(searchEnds);
  }

  /**
   * Sibling walks start together and move in step, so sharing what is in flight shares it all.
   *
   * @param fresh for a filter on names, since a cached page has the names of its own time
   */
  private PageSource shared(boolean fresh) {
    return sources
        .cached()
        .withPages(
            query ->
                inFlight.computeIfAbsent(
                    new Fetch(query, fresh),
                    unread -> fetch(unread).doOnTerminate(() -> inFlight.remove(unread)).cache()));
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

    return (fetch.fresh ? sources.fresh() : sources.cached())
        .pages()
        .apply(fetch.query)
        .doOnNext(this::keepSideTables);
  }

  private void keepSideTables(UpstreamPage page) {
    List<Entity> added = directory.addAll(page.entities());
    if (HeapSizes.isLargeResponse(page.bytes())) {
      largestPageBytes = Math.max(largestPageBytes, HeapSizes.of(page));
      heap.hold(added.stream().mapToLong(HeapSizes::of).sum());
    }
  }
}
