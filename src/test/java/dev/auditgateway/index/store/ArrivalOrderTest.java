package dev.auditgateway.index.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.index.store.write.Purge;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.Arrival;
import dev.auditgateway.support.Seeds;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ArrivalOrderTest {

  @TempDir private Path folder;

  static IntStream seeds() {
    return Seeds.upTo(3);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void findsWhatAPlainListDoesAmongLateAndExpiredEvents(int seed) throws IOException {
    Random random = new Random(seed);
    List<AuditEvent> arrived = new ArrayList<>();
    try (IndexStore store = Stores.open(folder)) {
      int end = 0;
      for (int segment = 0; segment < 3; segment++) {
        List<AuditEvent> events = Stores.events("e", end, end + 500 + random.nextInt(2_000));
        end += events.size();
        Stores.commit(store, events);
        arrived.addAll(events);
        int place = random.nextInt(end);
        AuditEvent late = Stores.event("late" + segment, Stores.START + place, "");
        List<AuditEvent> listing = List.of(late, Stores.events("e", place, place + 1).get(0));
        new IndexUpdater(store)
            .update(
                update -> {
                  update.insert(listing, late.second());
                  update.commit();
                });
        arrived.add(late);
      }
      long keptFrom = Stores.START + random.nextInt(end / 2);
      new Purge(store, new IndexUpdater(store)).run(30, keptFrom, Set.of());

      try (IndexSnapshot snapshot = store.acquire()) {
        ArrivalOrder order = new ArrivalOrder(snapshot.searcher().getIndexReader());
        for (int question = 0; question < 30; question++) {
          int after = random.nextInt(arrived.size() + 1) - 1;
          long from = random.nextBoolean() ? 0 : Stores.START + random.nextInt(end);
          int size = 1 + random.nextInt(random.nextBoolean() ? 5 : 1_500);
          List<AuditEvent> owed =
              arrived.stream()
                  .skip(after + 1L)
                  .filter(event -> event.second() >= Math.max(from, keptFrom))
                  .toList();
          List<AuditEvent> found = new ArrayList<>();
          DocumentReader documents = snapshot.documents();
          for (int doc : order.first(size, after, from).values()) {
            found.add(StoredJson.toEvent(documents.json(doc)));
          }
          assertThat(Stores.idsOf(found))
              .isEqualTo(Stores.idsOf(owed.stream().limit(size).toList()));
          assertThat(order.earliestSecondOwed(new Position(new Arrival(after, ""), from, 0)))
              .isEqualTo(owed.stream().mapToLong(AuditEvent::second).min().orElse(Long.MAX_VALUE));
        }
      }
    }
  }
}
