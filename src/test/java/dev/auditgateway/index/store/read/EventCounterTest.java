package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.Stores.START;
import static dev.auditgateway.index.store.read.UntidyIndex.EVENTS_PER_SEGMENT;
import static dev.auditgateway.index.store.read.UntidyIndex.SECONDS_APART;
import static dev.auditgateway.index.store.read.UntidyIndex.USERS;
import static dev.auditgateway.index.store.read.UntidyIndex.anyFilter;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.GatewayFullException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.Redaction;
import dev.auditgateway.query.count.CalendarIntervals;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.EventCounts;
import dev.auditgateway.query.count.Group;
import dev.auditgateway.query.count.GroupBudget;
import dev.auditgateway.query.count.GroupOrder;
import dev.auditgateway.query.count.GroupQuery;
import dev.auditgateway.query.count.Grouping;
import dev.auditgateway.query.count.Statistics;
import dev.auditgateway.support.Seeds;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Compares the index's short cuts for counting with counting each event in turn. */
class EventCounterTest {

  private static final List<EventAttribute> ATTRIBUTES =
      List.of(
          EventAttribute.ACTOR,
          EventAttribute.DATASET,
          EventAttribute.EVENT_TYPE,
          EventAttribute.CATEGORY);

  @TempDir Path folder;

  private final UntidyIndex log = new UntidyIndex();

  @AutoClose private final HeapAccount heap = new HeapBudget().open(HeapBudget.Use.RESULTS);

  static IntStream seeds() {
    return Seeds.upTo(3);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void countsAreThoseOfAPlainPass(int seed) throws IOException {
    Random random = new Random(seed);
    try (IndexStore store = log.fill(folder, random);
        IndexSnapshot snapshot = store.acquire();
        IndexReadExecutor executor = executorOf(store)) {
      for (int question = 0; question < 20; question++) {
        EventFilter filter = anyFilter(random);
        CountRequest request = everythingAbout(filter, random);

        assertCountsAsAPage(request, Visibility.EVERYTHING, snapshot, executor);
      }
    }
  }

  /** Most visible events also name a hidden dataset, which must not become a group. */
  @Test
  void aCallerWithAGrantGetsTheCountsOfTheRedactedEvents() throws IOException {
    Random random = new Random(0);
    Visibility grant = new Visibility(Set.of("p1"), false);
    try (IndexStore store = log.fill(folder, random);
        IndexSnapshot snapshot = store.acquire();
        IndexReadExecutor executor = executorOf(store)) {
      CountRequest request = everythingAbout(EventFilter.within(TimeRange.ALL), random);

      Statistics counted = assertCountsAsAPage(request, grant, snapshot, executor);

      assertThat(counted.groups(GroupQuery.topValues(EventAttribute.DATASET, 100)).nodes())
          .map(group -> group.key(EventAttribute.DATASET))
          .containsExactly("d1");
    }
  }

  /** The segment has more blocks than are read backward, and some events are far out of place. */
  @Test
  void aLongSegmentGivesEveryGroupItsFirstAndLastTime() throws IOException {
    Random random = new Random(0);
    for (int i = 0; i < 40 * SegmentBlocks.BLOCK_DOCS; i++) {
      long error = random.nextInt(5000) == 0 ? random.nextLong(-2_000_000, 2_000_000) : 0;
      String keys = ",'actor_user_id':'u%d'".formatted(random.nextInt(1 + random.nextInt(USERS)));
      log.events.add(Stores.event("e" + i, START + 10L * i + random.nextInt(100) + error, keys));
    }
    try (IndexStore store = Stores.open(folder);
        IndexReadExecutor executor = executorOf(store)) {
      Stores.commit(store, log.events);
      EventFilter all = EventFilter.within(TimeRange.ALL);
      try (IndexSnapshot snapshot = store.acquire()) {
        assertThat(snapshot.searcher().getIndexReader().leaves()).hasSize(1);
        // The first filter matches too little for the columns to be cached.
        for (EventFilter filter : List.of(all.where(EventAttribute.ACTOR, List.of("u3")), all)) {
          assertCountsAsAPage(
              everythingAbout(filter, random), Visibility.EVERYTHING, snapshot, executor);
        }
      }
    }
  }

  /** The first segment has no match, so the count fails only once its threads have started. */
  @Test
  void aCountThatFailsOnSeveralThreadsGivesItsCallerTheOneReason() throws IOException {
    HeapBudget budget = new HeapBudget();
    long afterTheFirstSegment = START + (EVENTS_PER_SEGMENT + 100) * SECONDS_APART;
    EventFilter filter = EventFilter.within(TimeRange.ALL.notBefore(afterTheFirstSegment));
    CalendarIntervals minutes =
        new CalendarIntervals(CalendarIntervals.Interval.MINUTE, ZoneId.of("UTC"));
    Grouping large = Grouping.of(ATTRIBUTES.subList(0, 2), minutes, true, Set.copyOf(ATTRIBUTES));
    CountRequest request =
        new CountRequest(
            filter, true, Set.of(new GroupQuery(large, GroupOrder.MOST_EVENTS, 1, 1)), null);
    try (IndexStore store = log.fill(folder, new Random(0));
        IndexSnapshot snapshot = store.acquire();
        IndexReadExecutor executor = executorOf(store);
        HeapAccount others = budget.open(HeapBudget.Use.RESULTS);
        HeapAccount own = budget.open(HeapBudget.Use.RESULTS)) {
      others.hold(Long.MAX_VALUE / 2);

      for (int i = 0; i < 10; i++) {
        EventCounts counts = new EventCounts(List.of(request), new GroupBudget(own));
        assertThatThrownBy(() -> count(counts, Visibility.EVERYTHING, snapshot, executor))
            .isInstanceOf(GatewayFullException.class);
      }
    }
  }

  private static CountRequest everythingAbout(EventFilter filter, Random random) {
    CalendarIntervals days =
        new CalendarIntervals(CalendarIntervals.Interval.DAY, ZoneId.of("Asia/Kathmandu"));
    CalendarIntervals other =
        new CalendarIntervals(
            List.of(CalendarIntervals.Interval.values()).get(1 + random.nextInt(4)),
            ZoneId.of("UTC"));
    Set<GroupQuery> queries = new HashSet<>();
    ATTRIBUTES.forEach(attribute -> queries.add(GroupQuery.topValues(attribute, 100)));
    ATTRIBUTES.stream()
        .map(attribute -> Grouping.of(List.of(attribute), null, false, Set.of()))
        .forEach(
            withNullKey ->
                queries.add(
                    new GroupQuery(withNullKey, GroupOrder.MOST_EVENTS, 1, GroupQuery.ALL)));
    Stream.of(days, other).forEach(calendar -> queries.add(GroupQuery.overTime(calendar, 10_000)));
    Stream.of(
            Grouping.of(List.of(EventAttribute.ACTOR), null, true, Set.of(EventAttribute.DATASET)),
            Grouping.of(
                List.of(EventAttribute.DATASET, EventAttribute.ACTION), null, true, Set.of()),
            Grouping.of(
                List.of(EventAttribute.EVENT_TYPE), other, true, Set.of(EventAttribute.ACTOR)))
        .forEach(
            grouping ->
                queries.add(new GroupQuery(grouping, GroupOrder.MOST_RECENT, 1, GroupQuery.ALL)));
    return new CountRequest(filter, true, queries, null);
  }

  private static IndexReadExecutor executorOf(IndexStore store) {
    return new IndexReadExecutor(store, new HeapBudget(), Throwable::printStackTrace);
  }

  /** The property tests compare the counts of a page with a plain list. */
  private Statistics assertCountsAsAPage(
      CountRequest request,
      Visibility visibility,
      IndexSnapshot snapshot,
      IndexReadExecutor executor) {
    EventCounts expected = new EventCounts(List.of(request), new GroupBudget(heap));
    expected.add(
        Redaction.redact(
            new UpstreamPage(log.events, null, log.rows, 0, 0), visibility, List.of()));
    EventCounts counted = new EventCounts(List.of(request), new GroupBudget(heap));

    count(counted, visibility, snapshot, executor);

    assertThat(answersOf(counted, request))
        .as("%s", request.filter())
        .isEqualTo(answersOf(expected, request));
    return counted.statisticsFor(request);
  }

  /** Each turn ends after one step, so that the segments are shared among threads. */
  private void count(
      EventCounts counts,
      Visibility visibility,
      IndexSnapshot snapshot,
      IndexReadExecutor executor) {
    new EventCounter(counts, counts.filter().range(), Duration.ZERO)
        .run(
            executor,
            new IndexReadExecutor.Source(snapshot, "", visibility, new TextQueryCache(heap)))
        .block();
  }

  private static List<Object> answersOf(EventCounts counts, CountRequest request) {
    Statistics statistics = counts.statisticsFor(request);
    List<Object> answers = new ArrayList<>();
    Collections.addAll(answers, statistics.count(), statistics.firstAt(), statistics.lastAt());
    for (GroupQuery query : request.queries()) {
      Grouping grouping = query.grouping();
      for (Group group : statistics.groups(query).nodes()) {
        Collections.addAll(answers, group.start(), group.count());
        grouping.by().forEach(attribute -> answers.add(group.key(attribute)));
        grouping.distinct().forEach(attribute -> answers.add(group.distinct(attribute)));
        if (grouping.hasTimes()) {
          Collections.addAll(answers, group.firstAt(), group.lastAt());
        }
      }
    }
    return answers;
  }
}
