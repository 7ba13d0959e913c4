package dev.auditgateway.auditlog;

import static dev.auditgateway.query.EventAttribute.ACTION;
import static dev.auditgateway.query.EventAttribute.ACTOR;
import static dev.auditgateway.query.EventAttribute.DIMENSION;
import static dev.auditgateway.query.EventAttribute.EVENT_TYPE;
import static dev.auditgateway.query.EventAttribute.FAILED;
import static dev.auditgateway.query.EventAttribute.USER;
import static java.util.Objects.requireNonNull;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.EventType;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventDimension;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.CountRequest.Subject;
import dev.auditgateway.query.count.EventCounts;
import dev.auditgateway.query.count.Group;
import dev.auditgateway.query.count.GroupOrder;
import dev.auditgateway.query.count.GroupQuery;
import dev.auditgateway.query.count.Grouping;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Builds the access review from groups. One pass through the log groups several kinds of event by
 * user. If that shows activity after a removal, a second pass counts just that activity.
 *
 * <p>Each kind's groups are copied into the users' tallies and discarded as soon as the index has
 * counted them. All the kinds together would not fit in the heap that one question may use.
 */
final class AccessReviewReader {

  /** A tally, its id, its entry in the map, and the row that is made from it. */
  private static final long USER_BYTES = 400;

  private final QueryReader reader;
  private final EventFilter reviewed;
  private final HeapAccount heap;
  private final List<EventCounts> firstPass = new ArrayList<>();
  private final SortedMap<String, Tally> users = new TreeMap<>();

  /** What is known so far of one user. {@link UserReview} describes the fields. */
  private static final class Tally {
    private @Nullable Instant firstActivity;
    private @Nullable Instant lastActivity;
    private int events;
    private @Nullable Instant lastSignIn;
    private int failedSignIns;
    private @Nullable Instant createdAt;
    private @Nullable Instant removedAt;
    private int eventsAfterRemoval;

    void addActivity(Group group) {
      firstActivity = group.firstAt();
      lastActivity = group.lastAt();
      events = group.count();
    }

    void addSignIns(Group group) {
      if (lastSignIn == null || group.lastAt().isAfter(lastSignIn)) {
        lastSignIn = group.lastAt();
      }
    }

    /**
     * The time from the removal to the last activity, or to the account's creation if that came
     * later. The removal's own second is left out, since a user may remove themselves.
     */
    TimeRange activeWhileRemoved() {
      if (removedAt == null || lastActivity == null) {
        return new TimeRange(TimeRange.EARLIEST, TimeRange.EARLIEST);
      }
      TimeRange active = TimeRange.between(removedAt.plusSeconds(1), lastActivity.plusSeconds(1));
      return createdAt != null && createdAt.isAfter(removedAt)
          ? active.before(createdAt.getEpochSecond())
          : active;
    }

    UserReview toRow(String id) {
      return new UserReview(
          id,
          firstActivity,
          lastActivity,
          events,
          lastSignIn,
          failedSignIns,
          createdAt,
          removedAt,
          eventsAfterRemoval);
    }
  }

  AccessReviewReader(QueryReader reader, EventFilter reviewed, HeapAccount heap) {
    this.reader = reader;
    this.reviewed = reviewed;
    this.heap = heap;
  }

  /** Emits a row for each user whom a reviewed event names, in the order of their ids. */
  Mono<List<UserReview>> read() {
    EventFilter attempts = reviewed.where(ACTION, Set.of(EventType.Action.SIGN_IN.name()));
    EventFilter creations = reviewed.where(EVENT_TYPE, Set.of("create_user"));
    EventFilter removals = reviewed.where(EVENT_TYPE, Set.of("delete_user"));
    groupBy(ACTOR, reviewed, Tally::addActivity);
    groupBy(USER, reviewed, (user, group) -> {}); // Being acted upon is enough for a row.
    groupBy(USER, creations, (user, group) -> user.createdAt = group.lastAt());
    groupBy(USER, removals, (user, group) -> user.removedAt = group.lastAt());
    groupByAccount(attempts.where(FAILED, Set.of("false")), Tally::addSignIns);
    groupByAccount(
        attempts.where(FAILED, Set.of("true")),
        (user, group) -> user.failedSignIns += group.count());
    return reader
        .count(CountRequest.total(reviewed).scope(), firstPass)
        .then(Mono.fromRunnable(() -> firstPass.forEach(EventCounts::finish)))
        .then(Mono.defer(this::countEventsAfterRemoval))
        .then(reader.describeFromIndex(this::references))
        .then(Mono.fromSupplier(this::rows));
  }

  /**
   * The vendor does not say how a sign-in names its account. So the account is the actor, or else
   * each user who is acted upon.
   */
  private void groupByAccount(EventFilter attempts, BiConsumer<Tally, Group> tally) {
    groupBy(ACTOR, attempts, tally);
    groupBy(USER, attempts.without(DIMENSION, Set.of(EventDimension.ACTOR.name())), tally);
  }

  private void groupBy(
      EventAttribute attribute, EventFilter filter, BiConsumer<Tally, Group> tally) {
    Grouping byUser = Grouping.of(List.of(attribute), null, /* hasTimes= */ true, Set.of());
    GroupQuery query = new GroupQuery(byUser, GroupOrder.MOST_EVENTS, 1, GroupQuery.ALL);
    CountRequest request = new CountRequest(filter, false, Set.of(query), null);
    EventCounts counts = reader.newCounts(List.of(request));
    counts.whenFinished(
        () -> {
          for (Group group : counts.statisticsFor(request).groups(query).nodes()) {
            String id = group.key(attribute);
            if (id != null) {
              tally.accept(users.computeIfAbsent(id, this::newTally), group);
            }
          }
          counts.discard();
        });
    firstPass.add(counts);
  }

  private Tally newTally(String id) {
    heap.hold(USER_BYTES + id.length());
    return new Tally();
  }

  private Mono<Void> countEventsAfterRemoval() {
    List<Subject> suspects =
        users.entrySet().stream()
            .map(user -> new Subject(ACTOR, user.getKey(), user.getValue().activeWhileRemoved()))
            .filter(suspect -> !suspect.range().isEmpty())
            .toList();
    if (suspects.isEmpty()) {
      return Mono.empty();
    }
    long from = suspects.stream().mapToLong(each -> each.range().from()).min().orElseThrow();
    long to = suspects.stream().mapToLong(each -> each.range().to()).max().orElseThrow();
    CountRequest total = CountRequest.total(reviewed.in(new TimeRange(from, to)));
    EventCounts counts = reader.newCounts(suspects.stream().map(total::about).toList());
    return reader
        .count(total.scope(), List.of(counts))
        .doOnSuccess(
            counted -> {
              for (Subject suspect : suspects) {
                requireNonNull(users.get(suspect.id())).eventsAfterRemoval =
                    counts.statisticsFor(total.about(suspect)).count();
              }
              counts.discard();
            });
  }

  private Stream<Reference> references() {
    return users.keySet().stream().map(id -> new Reference(EntityKind.USER, id));
  }

  private List<UserReview> rows() {
    return users.entrySet().stream().map(user -> user.getValue().toRow(user.getKey())).toList();
  }
}
