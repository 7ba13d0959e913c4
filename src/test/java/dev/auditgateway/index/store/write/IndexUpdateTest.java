package dev.auditgateway.index.store.write;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.support.Folders;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Inserting events, against a plain list. */
class IndexUpdateTest {
  private static final long START = Stores.START;

  /** In the platform's order, whether stored or not. */
  private final List<AuditEvent> log = Stores.events("e", 0, 400);

  private final List<AuditEvent> arrivals = new ArrayList<>();

  @TempDir private Path folder;

  /** Each run of events becomes a segment. */
  private IndexStore storing(List<List<AuditEvent>> segments) throws IOException {
    IndexStore store = Stores.open(folder);
    new IndexUpdater(store)
        .update(
            update -> {
              update.setCompleteBefore(START + log.size());
              for (List<AuditEvent> segment : segments) {
                for (AuditEvent event : segment) {
                  update.append(event);
                  arrivals.add(event);
                }
                update.commit();
              }
            });
    return store;
  }

  private void insert(IndexStore store, List<AuditEvent> listing) throws IOException {
    new IndexUpdater(store)
        .update(
            update -> {
              int late = update.insert(listing, listing.get(0).second());
              update.commit();
              List<AuditEvent> added =
                  listing.stream().filter(event -> !arrivals.contains(event)).toList();
              assertThat(late).isEqualTo(added.size());
              arrivals.addAll(added);
            });
  }

  private void assertHolds(IndexStore store, List<AuditEvent> order) throws IOException {
    assertThat(Stores.contentsOf(store))
        .isEqualTo(
            order.stream()
                .filter(arrivals::contains)
                .map(event -> event.id() + " " + arrivals.indexOf(event))
                .toList());
    assertThat(store.data().events()).isEqualTo(arrivals.size());
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void keepsThePlatformsOrderAndEveryArrivalNumber(int seed) throws IOException {
    Random random = new Random(seed);
    List<List<AuditEvent>> segments =
        IntStream.range(0, 8)
            .mapToObj(
                i ->
                    log.subList(50 * i, 50 * i + 50).stream()
                        .filter(event -> random.nextInt(4) > 0)
                        .toList())
            .toList();

    try (IndexStore store = storing(segments)) {
      for (int i = 0; i < 6; i++) {
        int from = i == 0 ? 0 : random.nextInt(log.size());
        insert(store, log.subList(from, Math.min(log.size(), from + 1 + random.nextInt(120))));
        assertHolds(store, log);
      }
    }
  }

  @Test
  void rewritesOnlyTheSegmentThatTheEventGoesInto() throws IOException {
    try (IndexStore store =
        storing(List.of(log.subList(1, 100), log.subList(100, 200), log.subList(200, 400)))) {
      insert(store, log.subList(0, 2));

      assertHolds(store, log);
      assertThat(Folders.files(folder))
          .map(file -> file.getFileName().toString())
          .contains("_1.cfs", "_2.cfs")
          .noneMatch(name -> name.startsWith("_0") || name.endsWith(".liv"));
    }
  }

  @Test
  void isNotMisledByAStoredEventThatIsMisdatedOrOutOfPlace() throws IOException {
    AuditEvent dropped = Stores.event("dropped", START + 300, "");
    AuditEvent unplaced = Stores.event("unplaced", START + 21, "");
    List<AuditEvent> order = new ArrayList<>(log.subList(0, 30));
    order.add(2, dropped);
    order.add(unplaced);

    try (IndexStore store =
        storing(
            List.of(
                order.stream()
                    .filter(event -> !Set.of("e10", "e20").contains(event.id()))
                    .toList()))) {
      insert(store, List.of(log.get(10)));
      insert(store, List.of(log.get(20), unplaced, log.get(21)));

      assertHolds(store, order);
    }
  }
}
