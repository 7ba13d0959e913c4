package dev.auditgateway.trail;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.upstream.PageQuery;
import dev.auditgateway.upstream.UpstreamPage;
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
 * pages themselves and their side tables. It is confined to the operation's lane, so it has no
 * locks.
 */
public final class Reading {

  private final Log upstream;
  private final ReadLimits limits;
  private final Clock clock;
  private final Instant started;
  private final Directory directory;
  private final Map<PageQuery, Mono<UpstreamPage>> inFlight = new HashMap<>();
  private int calls;

  Reading(Log upstream, Directory directory, ReadLimits limits, Clock clock) {
    this.directory = directory;
    this.upstream = upstream;
    this.limits = limits;
    this.clock = clock;
    this.started = clock.instant();
  }

  public Mono<Page> page(PageRequest request) {
    return new Pager(request, log(this::share), started.getEpochSecond(), this::isPageSpent).read();
  }

  /**
   * The event, or nothing if the log has none such.
   *
   * @param timestamp the event's; needed only where the id does not reveal it
   */
  public Mono<AuditEvent> event(String id, @Nullable Instant timestamp) {
    return new EventFinder(log(this::share), id).find(timestamp, started);
  }

  /**
   * Feeds tallies of one range in one pass. They are whole only if this completes without an error.
   */
  public Mono<Void> count(TimeRange range, List<Tally> tallies) {
    if (range.isEmpty()) {
      return Mono.empty();
    }
    Consumer<AuditEvent> feed = event -> tallies.forEach(tally -> tally.add(event));
    return new ParallelScan(log(this::fetch), started.getEpochSecond(), feed)
        .read(range)
        .onErrorMap(AuditException.class, Reading::adviseNarrowing);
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
    if (allFound.getAsBoolean()) {
      return Mono.empty();
    }
    Walk walk =
        new BackwardWalk(log(this::share), TimeRange.ALL, null, null, started.getEpochSecond());
    return walk.steps()
        .take(limits.lookupCalls())
        .takeUntil(step -> allFound.getAsBoolean())
        .then(
            Mono.defer(
                () -> walk.isFinished() || allFound.getAsBoolean() ? Mono.empty() : gaveUp()));
  }

  private Mono<Void> gaveUp() {
    return Mono.error(
        AuditException.limitExceeded(
            "The newest events do not describe this entity, and looking further back takes more than "
                + limits.lookupCalls()
                + " upstream calls (audit.limits.lookup-calls)."));
  }

  private boolean isPageSpent(int pageCalls) {
    // The last third of the time is for the call under way, and for whatever is nested in the page.
    Instant searchEnds = started.plus(limits.timeout().multipliedBy(2).dividedBy(3));
    return pageCalls >= limits.pageCalls()
        || calls >= limits.operationCalls()
        || clock.instant().isAfter(searchEnds);
  }

  private Log log(Function<PageQuery, Mono<UpstreamPage>> pages) {
    return new Log(pages, upstream.pageSize(), upstream.settle());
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
