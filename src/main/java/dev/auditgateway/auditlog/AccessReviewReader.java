package dev.auditgateway.auditlog;

import static dev.auditgateway.query.EventAttribute.ACTION;
import static dev.auditgateway.query.EventAttribute.ACTOR;
import static dev.auditgateway.query.EventAttribute.DIMENSION;
import static dev.auditgateway.query.EventAttribute.EVENT_TYPE;
import static dev.auditgateway.query.EventAttribute.FAILED;
import static dev.auditgateway.query.EventAttribute.USER;

import dev.auditgateway.model.EventType;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventDimension;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.EventCounts;
import dev.auditgateway.query.count.Group;
import dev.auditgateway.query.count.GroupOrder;
import dev.auditgateway.query.count.GroupQuery;
import dev.auditgateway.query.count.Grouping;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Builds the access review from groups. One pass through the log groups several kinds of event by
 * user. If that shows activity after a removal, a second pass counts just that activity.
 */
final class AccessReviewReader {

  private final QueryReader reader;
  private final EventFilter reviewed;
  private final List<EventCounts> firstPass = new ArrayList<>();
  private final PerUser acted;
  private final PerUser actedUpon;
  private final PerUser created;
  private final PerUser removed;
  private final List<PerUser> signIns;
  private final List<PerUser> failedSignIns;

  /** The events of a filter, grouped by the users whom one attribute names. */
  private final class PerUser {
    private final EventAttribute attribute;
    private final GroupQuery query;
    private final CountRequest request;
    private final EventCounts counts;
    private @Nullable Map<String, Group> groups;

    PerUser(EventFilter filter, EventAttribute attribute) {
      Grouping byUser = Grouping.of(List.of(attribute), null, /* hasTimes= */ true, Set.of());
      this.attribute = attribute;
      this.query = new GroupQuery(byUser, GroupOrder.MOST_EVENTS, 1, GroupQuery.ALL);
      this.request = new CountRequest(filter, false, Set.of(query), null);
      this.counts = reader.newCounts(List.of(request));
      firstPass.add(counts);
    }

    Map<String, Group> groups() {
      if (groups == null) {
        groups = new HashMap<>();
        for (Group group : counts.statisticsFor(request).groups(query).nodes()) {
          String user = group.key(attribute);
          if (user != null) {
            groups.put(user, group);
          }
        }
      }
      return groups;
    }

    int count(String user) {
      Group group = groups().get(user);
      return group == null ? 0 : group.count();
    }

    @Nullable Instant firstAt(String user) {
      Group group = groups().get(user);
      return group == null ? null : group.firstAt();
    }

    @Nullable Instant lastAt(String user) {
      Group group = groups().get(user);
      return group == null ? null : group.lastAt();
    }
  }

  AccessReviewReader(QueryReader reader, EventFilter reviewed) {
    this.reader = reader;
    this.reviewed = reviewed;
    this.acted = new PerUser(reviewed, ACTOR);
    this.actedUpon = new PerUser(reviewed, USER);
    this.created = new PerUser(reviewed.where(EVENT_TYPE, Set.of("create_user")), USER);
    this.removed = new PerUser(reviewed.where(EVENT_TYPE, Set.of("delete_user")), USER);
    EventFilter attempts = reviewed.where(ACTION, Set.of(EventType.Action.SIGN_IN.name()));
    this.signIns = perAccount(attempts.where(FAILED, Set.of("false")));
    this.failedSignIns = perAccount(attempts.where(FAILED, Set.of("true")));
  }

  /**
   * The vendor does not say how a sign-in names its account. So the account is the actor, or else
   * each user who is acted upon.
   */
  private List<PerUser> perAccount(EventFilter attempts) {
    EventFilter withNoActor = attempts.without(DIMENSION, Set.of(EventDimension.ACTOR.name()));
    return List.of(new PerUser(attempts, ACTOR), new PerUser(withNoActor, USER));
  }

  /** Emits a row for each user whom a reviewed event names, in the order of their ids. */
  Mono<List<UserReview>> read() {
    return reader
        .count(CountRequest.total(reviewed).scope(), firstPass)
        .then(Mono.defer(this::countEventsAfterRemoval))
        .map(
            afterRemoval -> {
              Set<String> users = new TreeSet<>(acted.groups().keySet());
              users.addAll(actedUpon.groups().keySet());
              return users.stream()
                  .map(user -> toRow(user, afterRemoval.getOrDefault(user, 0)))
                  .toList();
            });
  }

  private Mono<Map<String, Integer>> countEventsAfterRemoval() {
    List<CountRequest.Subject> suspects =
        removed.groups().keySet().stream()
            .map(user -> new CountRequest.Subject(ACTOR, user, activeWhileRemoved(user)))
            .filter(subject -> !subject.range().isEmpty())
            .toList();
    if (suspects.isEmpty()) {
      return Mono.just(Map.of());
    }
    long from = suspects.stream().mapToLong(each -> each.range().from()).min().orElseThrow();
    long to = suspects.stream().mapToLong(each -> each.range().to()).max().orElseThrow();
    CountRequest total = CountRequest.total(reviewed.in(new TimeRange(from, to)));
    EventCounts counts = reader.newCounts(suspects.stream().map(total::about).toList());
    return reader
        .count(total.scope(), List.of(counts))
        .then(
            Mono.fromSupplier(
                () -> {
                  Map<String, Integer> events = new HashMap<>();
                  suspects.forEach(
                      each ->
                          events.put(each.id(), counts.statisticsFor(total.about(each)).count()));
                  return events;
                }));
  }

  /**
   * The time from a removed user's removal to their last activity, or to the account's creation if
   * that came later. The removal's own second is left out, since a user may remove themselves.
   */
  private TimeRange activeWhileRemoved(String user) {
    Instant removal = Objects.requireNonNull(removed.lastAt(user));
    Instant lastActivity = Objects.requireNonNullElse(acted.lastAt(user), removal);
    Instant creation = created.lastAt(user);
    TimeRange active =
        TimeRange.between(removal.plusSeconds(1), null).before(lastActivity.getEpochSecond() + 1);
    return creation != null && creation.isAfter(removal)
        ? active.before(creation.getEpochSecond())
        : active;
  }

  private UserReview toRow(String user, int eventsAfterRemoval) {
    return new UserReview(
        user,
        acted.firstAt(user),
        acted.lastAt(user),
        acted.count(user),
        signIns.stream()
            .flatMap(each -> Stream.ofNullable(each.lastAt(user)))
            .max(Comparator.naturalOrder())
            .orElse(null),
        failedSignIns.stream().mapToInt(each -> each.count(user)).sum(),
        created.lastAt(user),
        removed.lastAt(user),
        eventsAfterRemoval);
  }
}
