package dev.auditgateway.auditlog;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadLimits;
import dev.auditgateway.context.SerialExecutor;
import dev.auditgateway.index.EventIndex;
import dev.auditgateway.index.PositionTracker;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.LiveTail;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.platform.PageSources;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.DestinationNeeds;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.LiveEvent;
import dev.auditgateway.query.Threshold;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.EventCounts;
import dev.auditgateway.query.count.Group;
import dev.auditgateway.query.count.GroupQuery;
import dev.auditgateway.settings.PrivacyProperties;
import dev.auditgateway.upstream.Freshness;
import dev.auditgateway.upstream.PlatformClock;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Opens the log for a query, an export, a subscription or a destination. All four read through a
 * {@link LogView}.
 */
@Component
public class AuditLog {

  private final PageSources sources;
  private final LiveTail tail;
  private final @Nullable EventIndex index;
  private final ReadLimits limits;
  private final PrivacyProperties privacy;
  private final HeapBudget heap;
  private final PlatformClock platformClock;
  private final Clock clock;

  AuditLog(
      PageSources sources,
      LiveTail tail,
      Optional<EventIndex> index,
      ReadLimits limits,
      PrivacyProperties privacy,
      HeapBudget heap,
      PlatformClock platformClock,
      Clock clock) {
    this.sources = sources;
    this.tail = tail;
    this.index = index.orElse(null);
    this.limits = limits;
    this.privacy = privacy;
    this.heap = heap;
    this.platformClock = platformClock;
    this.clock = clock;
  }

  /**
   * A reader for all the fields of one query. Use the reader only on the context's scheduler, which
   * must run one task at a time.
   *
   * @param directory receives the side tables of every page that is read
   */
  public QueryReader query(ReadContext context, EntityDirectory directory) {
    return query(context, directory, limits.operationCalls());
  }

  private QueryReader query(ReadContext context, EntityDirectory directory, int maxCalls) {
    QueryPages pages = new QueryPages(sources, context, limits, maxCalls, hasIndex());
    return new QueryReader(context, pages, index, directory, limits, privacy, platformClock.now());
  }

  /**
   * Emits every matching event once, in the request's order, and only as fast as the events are
   * consumed. The flux completes only if no event is missing.
   */
  public Flux<ExportBatch<EventEdge>> export(ReadContext context, EventPageRequest request) {
    return export(context, request, null);
  }

  /**
   * As {@link #export(ReadContext, EventPageRequest)}, for a bundle.
   *
   * @param onOpen is told what will be read, before the first batch
   */
  public Flux<ExportBatch<EventEdge>> export(
      ReadContext context, EventPageRequest request, @Nullable Consumer<ExportScope> onOpen) {
    PageSource source = sources.forCaller(context, Freshness.FRESH);
    return Flux.defer(
        () -> new ExportReader(context).read(request, source, index, platformClock.now(), onOpen));
  }

  /** Emits all the groups of the matching events. */
  public Mono<ExportBatch<Group>> exportGroups(
      ReadContext context, EventFilter filter, GroupQuery query) {
    CountRequest request = new CountRequest(filter, false, Set.of(query), null);
    return exportCounts(
        context,
        reader -> {
          EventCounts counts = reader.newCounts(List.of(request));
          return reader
              .count(request.scope(), List.of(counts))
              .then(Mono.fromSupplier(() -> counts.statisticsFor(request).groups(query).nodes()));
        });
  }

  /** Emits the access review of the users whom the matching events name. */
  public Mono<ExportBatch<UserReview>> exportUsers(ReadContext context, EventFilter filter) {
    return exportCounts(
        context, reader -> new AccessReviewReader(reader, filter, context.heap()).read());
  }

  /** Counts as a query does, but with no limit on upstream calls. */
  private <T> Mono<ExportBatch<T>> exportCounts(
      ReadContext context, Function<QueryReader, Mono<List<T>>> counting) {
    EntityDirectory directory = new EntityDirectory(List.of(), context.heap()::hold);
    ReadContext serial = context.withScheduler(SerialExecutor.newScheduler());
    return counting
        .apply(query(serial, directory, Integer.MAX_VALUE))
        .subscribeOn(serial.scheduler())
        .map(rows -> new ExportBatch<>(rows, directory))
        .publishOn(Schedulers.parallel());
  }

  /**
   * Emits each matching event once. The flux starts after the cursor, or else at the filter's
   * minimum, or else now. It waits out outages, and reads only as fast as the events are consumed.
   *
   * @param hasMinimum whether the caller gave the start of the filter's range
   */
  public Flux<LiveEvent> subscribe(
      ReadContext context, EventFilter filter, boolean hasMinimum, @Nullable Cursor after) {
    if (index != null && index.isOffline()) {
      throw AuditException.badInput(
          "The gateway is offline (audit.index.offline), so there are no new events to follow. Use a query or an export.");
    }
    if (filter.indexedOnly()) {
      throw AuditException.badInput("`indexedOnly` cannot be used in a subscription.");
    }
    if (filter.usesFindings()) {
      throw AuditException.badInput(
          "`findings` cannot be used in a subscription, since a new event has none. Use a query, or alert on the anomalies changed_event and removed_event.");
    }
    Instant startAt = after == null && !hasMinimum ? clock.instant() : null;
    return Flux.using(
        () -> heap.open(HeapBudget.Use.RESULTS),
        account ->
            new SubscriptionReader(
                    context.withHeap(account), filter, sources, tail, index, platformClock)
                .read(startAt, after));
  }

  /**
   * Opens a reader for a destination. Call this at start-up, and only if there is an index.
   *
   * @param threshold null if the destination gets every matching event
   */
  public ArrivalReader arrivals(
      ReadContext context,
      DestinationNeeds needs,
      FilterInput filter,
      @Nullable Threshold threshold) {
    PositionTracker tracker = requireNonNull(index).track(needs, clock.instant());
    PageSource source = sources.forCaller(context, Freshness.FRESH);
    return new ArrivalReader(
        context, filter, needs.end(), threshold, source, index, tracker, platformClock);
  }

  /** Returns the filter, or throws if this gateway cannot tell which events match it. */
  public EventFilter requireAnswerable(EventFilter filter) {
    if (index == null && filter.usesFindings()) {
      throw AuditException.badInput(
          "`findings` needs an index, and this gateway keeps none (audit.index.path).");
    }
    return filter;
  }

  /** An empty collection of warnings, for one operation or export. */
  public Warnings newWarnings() {
    return new Warnings(() -> index == null ? TimeRange.EARLIEST : index.retainedFrom());
  }

  public boolean hasIndex() {
    return index != null;
  }
}
