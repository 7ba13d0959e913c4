package dev.auditgateway.query.count;

import static dev.auditgateway.query.EventAttribute.ACTOR;
import static dev.auditgateway.query.EventAttribute.DATASET;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.index.store.Stores;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.GatewayFullException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The log has so many users and datasets that the arrays overflow into their hash tables. */
class EventCountsTest {

  private static final int VALUES = 12_000;
  private static final List<AuditEvent> EVENTS = crowdedLog();

  private static final GroupQuery PAIRS = query(List.of(ACTOR, DATASET), null, Set.of());
  private static final GroupQuery DATASETS_OF_USERS = query(List.of(ACTOR), null, Set.of(DATASET));
  private static final GroupQuery USERS_OF_HOURS =
      query(
          List.of(),
          new CalendarIntervals(CalendarIntervals.Interval.HOUR, ZoneOffset.UTC),
          Set.of(ACTOR));

  private final HeapBudget heapBudget = new HeapBudget();

  @AutoClose private final HeapAccount heap = heapBudget.open(HeapBudget.Use.RESULTS);

  /** Each user has two datasets. The first events name every user and dataset once. */
  private static List<AuditEvent> crowdedLog() {
    Random random = new Random(0);
    return IntStream.range(0, 3 * VALUES)
        .mapToObj(
            i -> {
              int user = i < VALUES ? i : random.nextInt(VALUES);
              int dataset = i < VALUES || random.nextBoolean() ? user : VALUES - 1 - user;
              return Stores.event(
                  "e" + i,
                  Stores.START + i + random.nextInt(5000),
                  ",'actor_user_id':'u%d','dataset_ids':['d%d']".formatted(user, dataset));
            })
        .toList();
  }

  private static GroupQuery query(
      List<EventAttribute> by, CalendarIntervals calendar, Set<EventAttribute> distinct) {
    return new GroupQuery(
        Grouping.of(by, calendar, true, distinct), GroupOrder.MOST_EVENTS, 1, GroupQuery.ALL);
  }

  private static CountRequest request(GroupQuery... queries) {
    return new CountRequest(EventFilter.within(TimeRange.ALL), false, Set.of(queries), null);
  }

  private static void add(List<AuditEvent> events, EventCounts counts) {
    counts.add(new UpstreamPage(events, null, List.of(), 0, 0));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2})
  void theGroupsAreThoseOfPlainMapsHoweverManyForksShareTheEvents(int forks) {
    CountRequest request = request(PAIRS, DATASETS_OF_USERS, USERS_OF_HOURS);
    EventCounts counts = new EventCounts(List.of(request), new GroupBudget(heap, Long.MAX_VALUE));
    int share = EVENTS.size() / (forks + 1);

    for (int part = 0; part <= forks; part++) {
      add(EVENTS.subList(part * share, (part + 1) * share), part == forks ? counts : counts.fork());
    }
    while (counts.finishNextPart()) {}

    Statistics statistics = counts.statisticsFor(request);
    assertThat(statistics.count()).isEqualTo(EVENTS.size());
    assertGroups(
        statistics.groups(PAIRS),
        group -> group.key(ACTOR) + group.key(DATASET),
        event -> event.actorId() + event.datasetIds().get(0),
        null);
    assertGroups(
        statistics.groups(DATASETS_OF_USERS),
        group -> group.key(ACTOR),
        AuditEvent::actorId,
        DATASET);
    assertGroups(
        statistics.groups(USERS_OF_HOURS),
        group -> group.start().toInstant(),
        event -> event.timestamp().truncatedTo(ChronoUnit.HOURS),
        ACTOR);
  }

  private static <K> void assertGroups(
      Groups groups,
      Function<Group, K> keyOfGroup,
      Function<AuditEvent, K> keyOfEvent,
      EventAttribute distinct) {
    Function<List<AuditEvent>, List<?>> measure =
        events -> {
          List<Instant> times =
              events.stream().map(AuditEvent::timestamp).sorted(Comparator.naturalOrder()).toList();
          long values = distinct == null ? 0 : events.stream().map(distinct::of).distinct().count();
          return List.of(events.size(), times.get(0), times.get(times.size() - 1), (int) values);
        };
    Map<K, List<?>> expected =
        EVENTS.stream().collect(groupingBy(keyOfEvent)).entrySet().stream()
            .collect(toMap(Map.Entry::getKey, entry -> measure.apply(entry.getValue())));
    Map<K, List<?>> counted =
        groups.nodes().stream()
            .collect(
                toMap(
                    keyOfGroup,
                    group ->
                        List.of(
                            group.count(),
                            group.firstAt(),
                            group.lastAt(),
                            distinct == null ? 0 : group.distinct(distinct))));
    assertThat(counted).isEqualTo(expected);
  }

  @Test
  void tooManyGroupsAreRefusedAndGiveTheirRoomToTheNextCount() {
    GroupBudget budget = new GroupBudget(heap, 2_000_000);
    EventCounts tooMany = new EventCounts(List.of(request(PAIRS)), budget);

    assertThatThrownBy(() -> add(EVENTS, tooMany)).isInstanceOf(TooManyGroupsException.class);
    tooMany.discard();

    EventCounts fewer = new EventCounts(List.of(request(PAIRS)), budget);
    add(EVENTS.subList(0, 500), fewer);
    assertThat(fewer.statisticsFor(request(PAIRS)).groups(PAIRS).totalCount()).isEqualTo(500);
  }

  @Test
  void whileOthersHoldTheHeapOnlyALargeCountMustWait() {
    try (HeapAccount others = heapBudget.open(HeapBudget.Use.RESULTS)) {
      others.hold(Long.MAX_VALUE / 2);
      EventCounts counts = new EventCounts(List.of(request(PAIRS)), new GroupBudget(heap));

      add(EVENTS.subList(0, 50), counts);

      assertThatThrownBy(() -> add(EVENTS, counts)).isInstanceOf(GatewayFullException.class);
    }
  }
}
