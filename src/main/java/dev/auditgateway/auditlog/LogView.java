package dev.auditgateway.auditlog;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.index.EventIndex;
import dev.auditgateway.index.store.Position;
import dev.auditgateway.index.store.read.ArrivalDates;
import dev.auditgateway.index.store.read.IndexView;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventKey;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.IndexStatus;
import dev.auditgateway.query.LiveEvent;
import dev.auditgateway.query.LookUpBatch;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.EventCounts;
import dev.auditgateway.query.count.LogEnd;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * The whole log as one caller sees it. Every question passes through a view on its way down, and
 * every event and entity on its way up. Caches, shared calls and shared polls lie beneath the view.
 *
 * <p>A view decides where to read: {@link PlatformLogView} reads only the platform, and {@link
 * IndexedLogView} reads the index wherever it can. Both pass every page through a {@link Redactor},
 * which decides what the caller may see. In both, the log begins where its retention says, even if
 * the index or the platform still has earlier events.
 *
 * <p>A view may pin a snapshot of the index, so close the view once its question is answered.
 */
abstract sealed class LogView implements AutoCloseable permits PlatformLogView, IndexedLogView {

  final Redactor redactor;
  final LogBounds bounds;

  LogView(Redactor redactor, LogBounds bounds) {
    this.redactor = redactor;
    this.bounds = bounds;
  }

  /**
   * Opens the log for the context's caller.
   *
   * @param index null if the gateway keeps no index
   * @param directory receives the side tables of every page that is read
   * @param now the platform's current second
   */
  static LogView open(
      ReadContext context,
      PageSource source,
      @Nullable EventIndex index,
      EntityDirectory directory,
      long now) {
    return open(context, source, index, stored -> stored.open(context, now), directory, now);
  }

  /** Opens a view that trusts only {@linkplain EventIndex#openRecheckedPart part of the index}. */
  static LogView openForSubscription(
      ReadContext context,
      PageSource source,
      @Nullable EventIndex index,
      EntityDirectory directory,
      long now) {
    return open(
        context, source, index, stored -> stored.openRecheckedPart(context, now), directory, now);
  }

  private static LogView open(
      ReadContext context,
      PageSource source,
      @Nullable EventIndex index,
      Function<EventIndex, @Nullable IndexView> opener,
      EntityDirectory directory,
      long now) {
    Redactor redactor = new Redactor(context.caller(), directory);
    if (index == null) {
      return new PlatformLogView(redactor, source, LogBounds.NO_INDEX, context.heap(), now);
    }
    IndexView view = opener.apply(index);
    if (view == null) {
      // The index covers no time yet, but its retention already applies.
      LogBounds bounds = LogBounds.ofEmptyIndex(index.retainedFrom());
      return new PlatformLogView(redactor, source, bounds, context.heap(), now);
    }
    return new IndexedLogView(redactor, source, view, context.heap(), now);
  }

  /** Whether grants hide some events. If they do, even a walk with no filter skips events. */
  final boolean hidesEvents() {
    return redactor.visibility().hidesEvents();
  }

  final boolean showsPersonalData() {
    return redactor.visibility().personalData();
  }

  /** Returns false if the caller may never see the entity's row, so that no look-up is needed. */
  final boolean mayDescribe(Reference entity) {
    return redactor.visibility().mayDescribe(entity);
  }

  /** A walk through the matching events. The walk may emit more events than the request's size. */
  abstract LogWalk walk(EventPageRequest request);

  /** A backward walk through the events whose entities the index may not know. */
  abstract LogWalk walkUnindexedPart();

  /** The second at which the log ends for this filter. That is now, but for {@code indexedOnly}. */
  abstract long logEndFor(EventFilter filter);

  /**
   * Where the part of the log ends that an answer can speak for. An offline gateway knows nothing
   * after its index, so its log ends as it does for {@code indexedOnly}.
   */
  final LogEnd knownEndFor(EventFilter filter, @Nullable EventIndex index) {
    boolean endsWithIndex = filter.indexedOnly() || (index != null && index.isOffline());
    return new LogEnd(logEndFor(filter.withIndexedOnly(endsWithIndex)), !endsWithIndex);
  }

  /** Answers each key that has an event, or whose look-up fails. */
  abstract Mono<Void> findEvents(LookUpBatch<EventKey, AuditEvent> batch);

  /** Adds every event of the scope to each of the counts, once. */
  abstract Mono<Void> count(CountRequest.Scope scope, List<EventCounts> allCounts);

  /** Offers the latest description of each entity in the log to every page, once. */
  abstract Mono<Void> list(List<EntityPage> pages, boolean indexedOnly);

  /** The events of a shared poll that match the filter, as the caller may see them. */
  abstract Mono<List<LiveEvent>> select(List<LiveEvent> polled, EventFilter filter);

  /** The matches among the next events that a destination is owed, or empty if it is owed none. */
  abstract Mono<ArrivalBatch> arrivals(Position position, int size, EventFilter filter);

  /** The dates of the matches between two arrival numbers, or empty if this view reads no index. */
  abstract Mono<ArrivalDates> arrivalDates(EventFilter filter, long after, long before);

  /**
   * Adds the index's rows for any of these entities that the directory lacks. The index may
   * remember an entity that the platform no longer describes.
   */
  abstract Mono<Void> describeFromIndex(Supplier<Stream<Reference>> references);

  /** Selects the entities that the caller's events in the index name, with a row or without. */
  abstract Mono<List<Reference>> namedInIndex(List<Reference> references);

  /**
   * For each email, finds the user whom the index named last, and adds that user's row to the
   * directory if the caller may see it. The emails must be in lower case.
   */
  abstract Mono<List<Reference>> usersInIndex(List<String> emails);

  /** The event types that the index holds, or empty if this view reads no index. */
  abstract Mono<Set<String>> indexedTypes();

  /** How many of the index's events the caller may see. */
  abstract Mono<Integer> countIndexedEvents();

  /** The index's status, with a count of only the events that the caller may see. */
  final Mono<IndexStatus> visiblePartOf(IndexStatus status) {
    IndexStatus shown = withSealIfVisible(status);
    return hidesEvents() ? countIndexedEvents().map(shown::withEvents) : Mono.just(shown);
  }

  final IndexStatus withSealIfVisible(IndexStatus status) {
    return redactor.visibility().hidesAnything() ? status.withoutSeal() : status;
  }

  @Override
  public abstract void close();
}
