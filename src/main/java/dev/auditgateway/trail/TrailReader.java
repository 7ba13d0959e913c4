package dev.auditgateway.trail;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.PageQuery;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.trail.counting.ParallelScan;
import dev.auditgateway.trail.paging.EntityFinder;
import dev.auditgateway.trail.paging.EventFinder;
import dev.auditgateway.trail.paging.PageAssembler;
import dev.auditgateway.trail.paging.PageSource;
import dev.auditgateway.trail.paging.ReadLimits;
import dev.auditgateway.trail.query.EventCounts;
import dev.auditgateway.trail.query.EventPage;
import dev.auditgateway.trail.query.PageRequest;
import java.time.Clock;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Everything that one operation reads. Its fields share a deadline, a budget of upstream calls, the
 * pages themselves and their side tables. It is confined to the operation's scheduler, so it has no
 * locks.
 */
public final class TrailReader {

  private final PageSource upstream;
  private final ReadLimits limits;
  private final Clock clock;
  private final Instant started;
  private final EntityDirectory directory;
  private final Map<PageQuery, Mono<UpstreamPage>> inFlight = new HashMap<>();
  private int calls;

  TrailReader(PageSource upstream, EntityDirectory directory, ReadLimits limits, Clock clock) {
    this.directory = directory;
    this.upstream = upstream;
    this.limits = limits;
    this.clock = clock;
    this.started = clock.instant();
  }

  public Mono<EventPage> page(PageRequest request) {
    return new PageAssembler(
            request, source(this::share), started.getEpochSecond(), this::isPageSpent)
        .read();
  }

  /**
   * The event, or nothing if the log has none such.
   *
   * @param timestamp the event's; needed only where the id does not reveal it
   */
  public Mono<AuditEvent> event(String id, @Nullable Instant timestamp) {
    return new EventFinder(source(this::share), id).find(timestamp, started);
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
    return new ParallelScan(source(this::fetch), started.getEpochSecond(), feed)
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
    return EntityFinder.readUntil(
        allFound, source(this::share), started.getEpochSecond(), limits.lookupCalls());
  }

  private boolean isPageSpent(int pageCalls) {
    // The last third of the time is for the call under way, and for whatever is nested in the page.
    Instant searchEnds = started.plus(limits.timeout().multipliedBy(2).dividedBy(3));
    return pageCalls >= limits.pageCalls()
        || calls >= limits.operationCalls()
        || clock.instant().isAfter(searchEnds);
  }

  private PageSource source(Function<PageQuery, Mono<UpstreamPage>> pages) {
    return new PageSource(pages, upstream.pageSize(), upstream.settle());
  }

  /** Sibling walks start together and move in step, so sharing what is in flight shares it all. */
  private Mono<UpstreamPage> share(PageQuery query) {
    return inFlight.computeIfAbsent(
        query, unread -> fetch(query).doOnTerminate(() -> inFlight.remove(query)).cache());
  }

  // Pages from the cache count too, so that an answer does not depend on what others have asked.
  private Mono<UpstreamPage> fetch(PageQuery query) {
    if (calls >= limits.operationCalls()) {
      return Mono.error(
          AuditException.limitExceeded(
              "The query needs more than "
                  + limits.operationCalls()
                  + " upstream calls (audit.limits.operation-calls). Narrow the time range, or ask for less at once."));
    }
    calls++;
    return upstream.pages().apply(query).doOnNext(page -> directory.addAll(page.entities()));
  }
}
