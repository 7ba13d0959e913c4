package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.Stores.START;
import static dev.auditgateway.index.store.read.UntidyIndex.anyFilter;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.GatewayFullException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterField;
import dev.auditgateway.query.TextSearch;
import dev.auditgateway.support.Seeds;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Compares the index's queries and searches with testing each event in turn. */
class FilterQueriesTest {

  @TempDir Path folder;

  private final UntidyIndex log = new UntidyIndex();

  @AutoClose private final HeapAccount heap = new HeapBudget().open(HeapBudget.Use.RESULTS);

  static IntStream seeds() {
    return Seeds.upTo(3);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void matchesAreThoseOfAPlainPass(int seed) throws IOException {
    Random random = new Random(seed);
    try (IndexStore store = log.fill(folder, random);
        IndexSnapshot snapshot = store.acquire()) {
      SnapshotReader reader = readerOf(snapshot, new TextQueryCache(heap), heap);
      for (int question = 0; question < 30; question++) {
        EventFilter filter = anyFilter(random);

        assertThat(regularIdsFound(reader, filter))
            .as("%s", filter)
            .isEqualTo(regularIdsOf(filter));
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
    try (IndexStore store = log.fill(folder, new Random(0));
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
    try (IndexStore store = log.fill(folder, new Random(0));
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

  private List<String> regularIdsOf(EventFilter filter) {
    return log.events.stream()
        .filter(filter.matcher(log.rows))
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
