package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.Stores.START;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.GatewayFullException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterField;
import dev.auditgateway.query.Redaction;
import dev.auditgateway.query.TextSearch;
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
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Compares the index's short cuts with testing each event in turn. The segments are large enough
 * for several blocks, overlap in time, and have deleted events, renamed users and users with no
 * row.
 */
class CountAndSearchTest {

  private static final int USERS = 60;
  private static final int SEGMENTS = 4;
  private static final int EVENTS_PER_SEGMENT = 1400;
  private static final long SECONDS_APART = 40;
  private static final List<EventAttribute> ATTRIBUTES =
      List.of(
          EventAttribute.ACTOR,
          EventAttribute.DATASET,
          EventAttribute.EVENT_TYPE,
          EventAttribute.CATEGORY);
  private static final List<String> WORDS =
      List.of(
          "example", "@", "user-1", "renamed", "u7", "sales", "note", "n12", "export", "e1402",
          "absent");

  @TempDir Path folder;

  private final List<AuditEvent> events = new ArrayList<>();
  private final List<Entity> rows = new ArrayList<>();

  @AutoClose private final HeapAccount heap = new HeapBudget().open(HeapBudget.Use.RESULTS);

  static IntStream seeds() {
    return Seeds.upTo(3);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void countsAndMatchesAreThoseOfAPlainPass(int seed) throws IOException {
    Random random = new Random(seed);
    try (IndexStore store = fill(random);
        IndexSnapshot snapshot = store.acquire();
        IndexReadExecutor executor = executorOf(store)) {
      SnapshotReader reader = readerOf(snapshot, new TextQueryCache(heap), heap);
      for (int question = 0; question < 20; question++) {
        EventFilter filter = anyFilter(random);
        CountRequest request = everythingAbout(filter, random);

        assertCountsAsAPage(request, Visibility.EVERYTHING, snapshot, executor);
        assertThat(regularIdsFound(reader, filter))
            .as("%s", filter)
            .isEqualTo(regularIdsOf(filter));
      }
    }
  }

  /** Most visible events also name a hidden dataset, which must not become a group. */
  @Test
  void aCallerWithAGrantGetsTheCountsOfTheRedactedEvents() throws IOException {
    Random random = new Random(0);
    Visibility grant = new Visibility(Set.of("p1"), false);
    try (IndexStore store = fill(random);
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
      events.add(Stores.event("e" + i, START + 10L * i + random.nextInt(100) + error, keys));
    }
    try (IndexStore store = Stores.open(folder);
        IndexReadExecutor executor = executorOf(store)) {
      Stores.commit(store, events);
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
    try (IndexStore store = fill(new Random(0));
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

  @Test
  void theLargestFilterIsWithinLucenesLimitOnClauses() throws IOException {
    EventFilter nested = EventFilter.within(TimeRange.ALL.notBefore(START));
    for (int i = 0; i < FilterField.ALL.size(); i++) {
      nested = nested.without(EventAttribute.DATASET, List.of("d1", "absent" + i));
    }
    List<EventFilter> fifty = new ArrayList<>();
    for (int user = 0; user < 50; user++) {
      fifty.add(
          nested
              .where(EventAttribute.ACTOR, List.of("u" + user))
              .matching(TextSearch.parse("n" + user)));
    }
    EventFilter filter = EventFilter.within(TimeRange.ALL).withAnyOf(fifty);
    try (IndexStore store = fill(new Random(0));
        IndexSnapshot snapshot = store.acquire()) {
      assertThat(regularIdsFound(readerOf(snapshot, new TextQueryCache(heap), heap), filter))
          .isNotEmpty()
          .isEqualTo(regularIdsOf(filter));
    }
  }

  @Test
  void aViewResolvesItsSearchOnceUnlessTheHeapBudgetIsSpent() throws IOException {
    HeapBudget budget = new HeapBudget();
    EventFilter search = EventFilter.within(TimeRange.ALL).matching(TextSearch.parse("example"));
    EventFilter twoSearches = search.withNoneOf(List.of(search.matching(TextSearch.parse("note"))));
    try (IndexStore store = fill(new Random(0));
        IndexSnapshot snapshot = store.acquire();
        HeapAccount others = budget.open(HeapBudget.Use.RESULTS)) {
      TextQueryCache cache = new TextQueryCache(budget.open(HeapBudget.Use.RESULTS));
      Object first = readerOf(snapshot, cache, others).searchesOf(search);
      assertThat(readerOf(snapshot, cache, others).searchesOf(search)).isSameAs(first);
      assertThat(others.tryHold(Long.MAX_VALUE / 2)).as("the search is charged").isFalse();

      cache.close();
      others.hold(Long.MAX_VALUE / 2);

      SnapshotReader reader =
          readerOf(snapshot, new TextQueryCache(budget.open(HeapBudget.Use.RESULTS)), others);
      assertThat(reader.searchesOf(search)).isNotSameAs(reader.searchesOf(search));
      assertThatThrownBy(() -> reader.searchesOf(twoSearches))
          .isInstanceOf(GatewayFullException.class);
    }
  }

  private static SnapshotReader readerOf(
      IndexSnapshot snapshot, TextQueryCache cache, HeapAccount heap) throws IOException {
    return new SnapshotReader(
        snapshot,
        Visibility.EVERYTHING,
        new VisiblePartCache(),
        new ColumnCache(),
        cache,
        heap,
        () -> false);
  }

  private IndexStore fill(Random random) throws IOException {
    IndexStore store = Stores.open(folder);
    IntStream.range(0, USERS).forEach(user -> rows.add(user(user, "user-" + user)));
    rows.add(
        StoredJson.toRow(
            EntityKind.DATASET, "{\"id\":\"d1\",\"name\":\"sales\",\"project_id\":\"p1\"}"));
    for (int segment = 0; segment < SEGMENTS; segment++) {
      int first = segment * EVENTS_PER_SEGMENT;
      boolean isUntidy = segment % 2 == 0;
      List<AuditEvent> added =
          IntStream.range(first, first + EVENTS_PER_SEGMENT)
              .mapToObj(number -> anyEvent(number, isUntidy, random))
              .toList();
      events.addAll(added);
      rows.set(segment, user(segment, "renamed"));
      Stores.commit(store, added, rows.toArray(Entity[]::new));
    }
    TimeRange expired = TimeRange.ALL.before(START + random.nextInt(500) * SECONDS_APART);
    events.removeIf(event -> expired.contains(event.second()));
    new IndexUpdater(store)
        .update(
            update -> {
              update.deleteEvents(expired);
              update.commit();
            });
    return store;
  }

  private static Entity user(int number, String name) {
    return StoredJson.toRow(
        EntityKind.USER, "{\"id\":\"u%d\",\"email\":\"%s@test.example\"}".formatted(number, name));
  }

  /** The id of an irregular event starts with "i". */
  private static AuditEvent anyEvent(int number, boolean isUntidy, Random random) {
    boolean isIrregular = isUntidy && random.nextInt(400) == 0;
    List<String> datasets =
        Stream.generate(() -> isIrregular ? "d".repeat(2000) : "d" + random.nextInt(5))
            .limit(isIrregular ? 1 : random.nextInt(3))
            .map(id -> "'" + id + "'")
            .toList();
    String json =
        "{'event_id':'%s%d','event_type':'%s','timestamp':'%s','dataset_ids':%s%s%s}"
            .formatted(
                isIrregular ? "i" : "e",
                number,
                random.nextInt(5) == 0 ? "export_dataset" : "get_datasets",
                Instant.ofEpochSecond(START + number * SECONDS_APART + random.nextInt(4000)),
                datasets,
                isUntidy && random.nextInt(30) == 0
                    ? ""
                    : ",'actor_user_id':'u%d'"
                        .formatted(random.nextInt(USERS + (isUntidy ? 2 : 0))),
                random.nextInt(6) == 0 ? ",'text':'Note n" + random.nextInt(200) + "'" : "");
    return StoredJson.toEvent(json.replace('\'', '"'));
  }

  private static EventFilter anyFilter(Random random) {
    EventFilter filter = anyFlatFilter(random);
    return switch (random.nextInt(8)) {
      case 0 -> filter.withAnyOf(List.of(anyFilter(random), anyFilter(random)));
      case 1 -> filter.withNoneOf(List.of(anyFilter(random)));
      default -> filter;
    };
  }

  private static EventFilter anyFlatFilter(Random random) {
    long span = SECONDS_APART * SEGMENTS * EVENTS_PER_SEGMENT;
    EventFilter filter =
        EventFilter.within(
            TimeRange.ALL
                .notBefore(START + random.nextLong(-span / 4, span / 2))
                .before(START + random.nextLong(span / 2, span * 5 / 4)));
    filter =
        switch (random.nextInt(6)) {
          case 0 -> filter.without(EventAttribute.EVENT_TYPE, List.of("export_dataset"));
          case 1 -> filter.where(EventAttribute.DATASET, List.of("d1", "d2"));
          default -> filter;
        };
    String search =
        Stream.generate(() -> WORDS.get(random.nextInt(WORDS.size())))
            .limit(Math.max(0, random.nextInt(5) - 1))
            .collect(Collectors.joining(" "));
    return filter.matching(TextSearch.parse(search));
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
        Redaction.redact(new UpstreamPage(events, null, rows, 0, 0), visibility, List.of()));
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

  private List<String> regularIdsOf(EventFilter filter) {
    return events.stream()
        .filter(filter.matcher(rows))
        .map(AuditEvent::id)
        .filter(id -> id.startsWith("e"))
        .toList();
  }

  /** An event's arrival number is the number in its id. */
  private static List<String> regularIdsFound(SnapshotReader reader, EventFilter filter)
      throws IOException {
    List<Integer> irregulars = reader.irregulars(filter.range());
    List<String> ids = new ArrayList<>();
    int end = reader.searcher().getIndexReader().maxDoc();
    for (int doc : reader.first(end, FilterQueries.candidates(reader, filter), 0, end)) {
      if (!irregulars.contains(doc)) {
        ids.add("e" + reader.documents().arrival(doc));
      }
    }
    return ids;
  }
}
