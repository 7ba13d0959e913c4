package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.Stores.START;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.CalendarIntervals;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventCounts;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.TextSearch;
import dev.auditgateway.support.Seeds;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Compares the index's short cuts with testing each event in turn. The segments are large enough
 * for a tree of points, overlap in time, and have deleted events, renamed users and users with no
 * row.
 */
class CountAndSearchTest {

  private static final int USERS = 60;
  private static final int SEGMENTS = 4;
  private static final int EVENTS_PER_SEGMENT = 1400;
  private static final long SECONDS_APART = 40;
  private static final List<String> WORDS =
      List.of(
          "example", "@", "user-1", "renamed", "u7", "sales", "note", "n12", "export", "e1402",
          "absent");

  @TempDir Path folder;

  private final List<AuditEvent> events = new ArrayList<>();
  private final List<Entity> rows = new ArrayList<>();

  static IntStream seeds() {
    return Seeds.upTo(3);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void countsAndMatchesAreThoseOfAPlainPass(int seed) throws IOException {
    Random random = new Random(seed);
    try (IndexStore store = fill(random);
        IndexSnapshot snapshot = store.acquire();
        HeapAccount heap = new HeapBudget().open(HeapBudget.Use.RESULTS)) {
      SnapshotReader reader = readerOf(snapshot, new TextQueryCache(heap), heap);
      for (int question = 0; question < 30; question++) {
        EventFilter filter = anyFilter(random);
        EventCounts.Request request = everythingAbout(filter, random);
        EventCounts expected = new EventCounts(request);
        expected.add(new UpstreamPage(events, null, rows, 0, 0));
        EventCounts counted = new EventCounts(request);

        new EventCounter(reader, counted).addEventsIn(filter.range());

        assertThat(answersOf(counted)).as("%s", filter).isEqualTo(answersOf(expected));
        assertThat(regularIdsFound(reader, filter))
            .as("%s", filter)
            .isEqualTo(
                events.stream()
                    .filter(filter.matcher(rows))
                    .map(AuditEvent::id)
                    .filter(id -> id.startsWith("e"))
                    .toList());
      }
    }
  }

  @Test
  void aViewResolvesItsSearchOnceUnlessTheHeapBudgetIsSpent() throws IOException {
    HeapBudget budget = new HeapBudget();
    TextSearch search = TextSearch.parse("example");
    try (IndexStore store = fill(new Random(0));
        IndexSnapshot snapshot = store.acquire();
        HeapAccount others = budget.open(HeapBudget.Use.RESULTS)) {
      TextQueryCache cache = new TextQueryCache(budget.open(HeapBudget.Use.RESULTS));
      TextQuery first = readerOf(snapshot, cache, others).matching(search);
      assertThat(readerOf(snapshot, cache, others).matching(search)).isSameAs(first);
      assertThat(others.tryHold(Long.MAX_VALUE / 2)).as("the search is charged").isFalse();

      cache.close();
      others.hold(Long.MAX_VALUE / 2);

      SnapshotReader reader =
          readerOf(snapshot, new TextQueryCache(budget.open(HeapBudget.Use.RESULTS)), others);
      assertThat(reader.matching(search)).isNotSameAs(reader.matching(search));
    }
  }

  private static SnapshotReader readerOf(
      IndexSnapshot snapshot, TextQueryCache cache, HeapAccount heap) throws IOException {
    return new SnapshotReader(
        snapshot, Visibility.EVERYTHING, new VisiblePartCache(), cache, heap, () -> false);
  }

  private IndexStore fill(Random random) throws IOException {
    IndexStore store = Stores.open(folder);
    IntStream.range(0, USERS).forEach(user -> rows.add(user(user, "user-" + user)));
    rows.add(StoredJson.toRow(EntityKind.DATASET, "{\"id\":\"d1\",\"name\":\"sales\"}"));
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

  private static EventCounts.Request everythingAbout(EventFilter filter, Random random) {
    CalendarIntervals.Interval[] intervals = CalendarIntervals.Interval.values();
    return new EventCounts.Request(
        filter,
        Map.of(
            EventAttribute.ACTOR, 100, EventAttribute.DATASET, 100, EventAttribute.EVENT_TYPE, 100),
        Set.copyOf(
            List.of(
                new CalendarIntervals(CalendarIntervals.Interval.DAY, ZoneId.of("Asia/Kathmandu")),
                new CalendarIntervals(intervals[1 + random.nextInt(4)], ZoneId.of("UTC")))),
        10_000);
  }

  private static List<?> answersOf(EventCounts counts) {
    return List.of(
        counts.count(),
        counts.request().groupings().keySet().stream().map(by -> counts.by(by, 100)).toList(),
        counts.request().calendars().stream().map(counts::over).toList());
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
