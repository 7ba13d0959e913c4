package dev.auditgateway.auditlog;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadLimits;
import dev.auditgateway.index.EventIndex;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EventKey;
import dev.auditgateway.query.EventPage;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.IndexStatus;
import dev.auditgateway.query.LookUpBatch;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.EventCounts;
import dev.auditgateway.query.count.GroupBudget;
import dev.auditgateway.query.count.TooManyGroupsException;
import dev.auditgateway.settings.PrivacyProperties;
import dev.auditgateway.upstream.Freshness;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Answers the fields of one query. The reader is confined to the query's scheduler, so it needs no
 * locks.
 */
public final class QueryReader {

  private static final String NEEDS_INDEX =
      "For a long log, the gateway needs an index to answer this. Its operator can set audit.index.path, and let the index fill.";

  private final ReadContext context;
  private final QueryPages pages;
  private final @Nullable EventIndex index;
  private final EntityDirectory directory;
  private final ReadLimits limits;
  private final PrivacyProperties privacy;
  private final GroupBudget groupBudget;
  private final long now;

  /**
   * The read of a list of entities, if the query has one. That read covers the whole log, so
   * look-ups wait for it and need no walk of their own.
   */
  private @Nullable Mono<Void> listing;

  QueryReader(
      ReadContext context,
      QueryPages pages,
      @Nullable EventIndex index,
      EntityDirectory directory,
      ReadLimits limits,
      PrivacyProperties privacy,
      long now) {
    this.context = context;
    this.pages = pages;
    this.index = index;
    this.directory = directory;
    this.limits = limits;
    this.privacy = privacy;
    this.groupBudget = new GroupBudget(context.heap());
    this.now = now;
  }

  public Mono<EventPage> page(EventPageRequest request) {
    return withView(
        pages.shared(freshness(request.filter().usesRows())),
        view -> new PageAssembler(request, view, context.heap(), pages).read());
  }

  /** The cursor from which a subscription sends the events that the page came too early for. */
  public Mono<Cursor> liveCursor(EventPageRequest request, EventPage page) {
    PageSource source = pages.shared(freshness(request.filter().usesRows()));
    return withView(
        source, view -> new LiveCursorReader(view, request, page, source.settleSeconds()).read());
  }

  public Mono<Void> findEvents(LookUpBatch<EventKey, AuditEvent> batch) {
    return withView(pages.shared(Freshness.SETTLED), view -> view.findEvents(batch));
  }

  /** Finds the entities that the log describes or only names. This may read the whole log. */
  public Mono<Void> findNamed(LookUpBatch<Reference, Entity> batch) {
    return explainLookUpLimits(
        withView(pages.shared(Freshness.SETTLED), view -> unlimitedFinder(view).findNamed(batch)));
  }

  /** Finds users by their emails, which must be in lower case. This may read the whole log. */
  public Mono<Void> lookUpByEmail(LookUpBatch<String, Entity> batch) {
    return explainLookUpLimits(
        withView(pages.shared(Freshness.FRESH), view -> unlimitedFinder(view).findByEmail(batch)));
  }

  /** As {@link #lookUpByEmail}, for federation references. It gives up after a few calls. */
  public Mono<Void> resolveByEmail(LookUpBatch<String, Entity> batch) {
    return withView(
        pages.shared(Freshness.FRESH), view -> federationFinder(view).findByEmail(batch));
  }

  /** Empty counts for a batch of requests. All the query's counts share one budget of heap. */
  public EventCounts newCounts(List<CountRequest> batch) {
    return new EventCounts(batch, groupBudget);
  }

  /**
   * Fills the counts of one scope in one pass. The counts are complete only if the pass succeeds.
   */
  public Mono<Void> count(CountRequest.Scope scope, List<EventCounts> allCounts) {
    Supplier<Stream<Reference>> groups = () -> allCounts.stream().flatMap(EventCounts::references);
    boolean usesRows = allCounts.stream().anyMatch(counts -> counts.filter().usesRows());
    Mono<Void> counting =
        withView(
                pages.unshared(freshness(usesRows)),
                view -> {
                  allCounts.forEach(
                      counts -> counts.setLogEnd(view.knownEndFor(counts.filter(), index)));
                  return view.count(scope, allCounts).then(view.describeFromIndex(groups));
                })
            .doOnError(
                TooManyGroupsException.class, tooMany -> allCounts.forEach(EventCounts::discard));
    return explainLimits(counting, "The count", "Narrow the time range with `filter.timestamp`.");
  }

  /** Adds the index's rows for these entities to the directory, and makes no upstream call. */
  Mono<Void> describeFromIndex(Supplier<Stream<Reference>> references) {
    return withView(pages.shared(Freshness.SETTLED), view -> view.describeFromIndex(references));
  }

  /** Fills the pages of entities in one pass. The pages are complete only if the pass succeeds. */
  public Mono<Void> list(List<EntityPage> lists) {
    boolean indexedOnly = lists.stream().allMatch(list -> list.request().indexedOnly());
    Supplier<Stream<Reference>> owners =
        () ->
            lists.stream()
                .flatMap(list -> list.nodes().stream())
                .map(Entity::owner)
                .filter(Objects::nonNull);
    Mono<Void> reading =
        withView(
            pages.unshared(Freshness.RECENT),
            view -> view.list(lists, indexedOnly).then(view.describeFromIndex(owners)));
    if (indexedOnly) {
      return reading;
    }
    listing = explainLimits(reading, "The list", NEEDS_INDEX).share();
    return listing;
  }

  /**
   * Asks the index, and then reads backward from the newest event, until the directory describes
   * all the references or the log ends. The look-up fails if it reaches a limit first.
   */
  public Mono<Void> lookUp(List<Reference> references) {
    return describe(
        references,
        (view, wanted) ->
            listing != null
                ? listing
                : explainLookUpLimits(walkUntilDescribed(unlimitedFinder(view), wanted)));
  }

  /**
   * Looks up federation references. This differs from {@link #lookUp} in giving up after a few
   * calls.
   */
  public Mono<Void> resolve(List<Reference> references) {
    return describe(
        references, (view, wanted) -> walkUntilDescribed(federationFinder(view), wanted));
  }

  /**
   * The event types that the index holds, or empty if there is no index. This makes no upstream
   * call.
   */
  public Mono<Set<String>> indexedTypes() {
    return withView(pages.shared(Freshness.SETTLED), LogView::indexedTypes);
  }

  /** The state of the index, or empty if there is no index. */
  public Mono<IndexStatus> indexStatus() {
    return Mono.justOrEmpty(index)
        .map(EventIndex::status)
        .flatMap(
            status ->
                withView(pages.shared(Freshness.SETTLED), view -> view.visiblePartOf(status)));
  }

  private Mono<Void> describe(
      List<Reference> references, BiFunction<LogView, List<Reference>, Mono<Void>> fromPlatform) {
    return withView(
        pages.shared(Freshness.SETTLED),
        view -> {
          List<Reference> wanted = references.stream().filter(view::mayDescribe).toList();
          return view.describeFromIndex(wanted::stream)
              .then(
                  Mono.defer(
                      () ->
                          areDescribed(wanted) ? Mono.empty() : fromPlatform.apply(view, wanted)));
        });
  }

  /** Only the query's own limits stop this finder. */
  private EntityFinder unlimitedFinder(LogView view) {
    return new EntityFinder(view, directory, Integer.MAX_VALUE);
  }

  private EntityFinder federationFinder(LogView view) {
    return new EntityFinder(view, directory, limits.lookupCalls());
  }

  private Mono<Void> walkUntilDescribed(EntityFinder finder, List<Reference> references) {
    return finder.walk(step -> {}, () -> areDescribed(references));
  }

  private boolean areDescribed(List<Reference> references) {
    return references.stream().map(directory::describe).allMatch(this::isKnown);
  }

  /** Whether there is no more to learn of the entity: it has a row, or may never have one. */
  public boolean isKnown(Entity entity) {
    return entity.isDescribed() || privacy.erases(entity);
  }

  private <T> Mono<T> withView(PageSource source, Function<LogView, Mono<T>> question) {
    return Mono.using(() -> LogView.open(context, source, index, directory, now), question);
  }

  /** A filter on names or owners needs fresh pages, because a cached page's may be outdated. */
  private static Freshness freshness(boolean usesRows) {
    return usesRows ? Freshness.FRESH : Freshness.SETTLED;
  }

  private static Mono<Void> explainLookUpLimits(Mono<Void> read) {
    return explainLimits(read, "The look-up", NEEDS_INDEX);
  }

  /**
   * Rewords the error for a limit, so that it describes the whole read rather than one call, and
   * gives a remedy.
   */
  private static Mono<Void> explainLimits(Mono<Void> read, String subject, String remedy) {
    return read.onErrorMap(
            CallLimitException.class,
            failure ->
                AuditException.limitExceeded(
                    subject
                        + " takes more upstream calls than audit.limits.operation-calls allows. "
                        + remedy))
        .onErrorMap(
            failure -> failure instanceof AuditException known && known.code() == ErrorCode.TIMEOUT,
            failure ->
                new AuditException(
                    ErrorCode.TIMEOUT,
                    subject + " did not finish within audit.limits.timeout. " + remedy));
  }
}
