package dev.auditgateway.index.store.write;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.RetentionState;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.support.Folders;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PurgeTest {

  private static final long START = Stores.START;

  @TempDir private Path folder;

  private static List<String> entitiesIn(IndexStore store) throws IOException {
    List<String> ids = new ArrayList<>();
    try (IndexSnapshot snapshot = store.acquire()) {
      for (EntityKind kind : EntityKind.values()) {
        snapshot.entities().visit(kind, names -> true, row -> ids.add(row.id()));
      }
    }
    return ids;
  }

  @Test
  void rewritesOnlyTheSegmentThatTheBoundaryIsInAndKeepsTheArrivalNumbers() throws IOException {
    try (IndexStore store = Stores.open(folder)) {
      for (int from = 0; from < 400; from += 100) {
        Stores.commit(store, Stores.events("e", from, from + 100));
      }
      Map<Path, String> later = Folders.contents(folder);
      later.keySet().removeIf(file -> !file.getFileName().toString().matches("_[23]\\..*"));

      new Purge(store, new IndexUpdater(store)).run(30, START + 150, Set.of());

      assertThat(Stores.contentsOf(store))
          .isEqualTo(IntStream.range(150, 400).mapToObj(i -> "e" + i + " " + i).toList());
      assertThat(store.data().events()).isEqualTo(250);
      assertThat(Folders.contents(folder)).containsAllEntriesOf(later);
      assertThat(later).hasSize(6);
      assertThat(Folders.names(folder)).noneMatch(name -> name.matches("_[01].*|.*\\.liv"));
    }
  }

  /** Ten segments of one size would otherwise become one, which every purge would rewrite. */
  @Test
  void mergesLeaveMostOfTheIndexOutOfAPurge() throws IOException {
    try (IndexStore store = Stores.open(folder)) {
      for (int from = 0; from < 50_000; from += 5_000) {
        Stores.commit(store, Stores.events("e", from, from + 5_000));
      }
      try (IndexSnapshot snapshot = store.acquire()) {
        assertThat(snapshot.searcher().getIndexReader().leaves())
            .hasSizeLessThan(10)
            .allMatch(segment -> segment.reader().maxDoc() <= 20_000);
      }
    }
  }

  @Test
  void keepsEveryEntityThatARemainingEventLeadsTo() throws IOException {
    try (IndexStore store = Stores.open(folder)) {
      Stores.commit(
          store,
          List.of(
              Stores.event("old", START, ",'actor_user_id':'leaver','source_ids':['unused']"),
              Stores.event("stream", START + 10, ",'trigger_ids':['g']"),
              Stores.event("guest", START + 11, ",'actor_user_id':'x','actor_tenant_id':'guests'"),
              Stores.event(
                  "odd", START + 12, ",'user_ids':['target','" + "x".repeat(2_000) + "']")),
          new Entity.User("leaver", "Gone", null, null, "leavers"),
          new Entity.Tenant("leavers", "Gone"),
          new Entity.Source("unused", "Gone", null, "abandoned"),
          new Entity.Project("abandoned", "Gone", "t"),
          new Entity.Dataset("target", "Gone", null, null),
          new Entity.Stream("g", "Kept", null, "d"),
          new Entity.Dataset("d", "Kept", null, "p"),
          new Entity.Project("p", "Kept", "t"),
          new Entity.Tenant("t", "Kept"),
          new Entity.Tenant("guests", "Kept"),
          new Entity.User("target", "Kept", null, null, null));

      new Purge(store, new IndexUpdater(store)).run(30, START + 1, Set.of());

      assertThat(entitiesIn(store))
          .containsExactlyInAnyOrder("g", "d", "p", "t", "guests", "target");
      assertThat(Folders.textsIn(folder, "Gone", "Kept")).containsExactly("Kept");
    }
  }

  @Test
  void finishesAPurgeThatWasCutShortAfterItsDeletions() throws IOException {
    Entity user = new Entity.User("u", "Synthetic Leaver", null, null, null);
    try (IndexStore store = Stores.open(folder)) {
      Stores.commit(store, Stores.events("e", 0, 10), user);
      new IndexUpdater(store)
          .update(
              update -> {
                update.deleteRow(user);
                update.commit();
              });
      assertThat(Folders.textsIn(folder, "Synthetic Leaver")).isNotEmpty();

      new Purge(store, new IndexUpdater(store)).run(0, 0, Set.of());

      assertThat(Folders.textsIn(folder, "Synthetic Leaver")).isEmpty();
      assertThat(store.data().events()).isEqualTo(10);
    }
  }

  @Test
  void anExpiredEventIsStoredAgainOnlyAfterALongerRetentionAndNotAfterAnEarlierClock()
      throws IOException {
    List<AuditEvent> log = Stores.events("e", 0, 30);
    try (IndexStore store = Stores.open(folder)) {
      Stores.commit(store, log);
      new Purge(store, new IndexUpdater(store)).run(30, START + 20, Set.of());

      for (int days : List.of(30, 40)) {
        new Purge(store, new IndexUpdater(store)).run(days, START + 10, Set.of());
        new IndexUpdater(store)
            .update(
                update -> {
                  assertThat(update.insert(log, START)).as("late events").isZero();
                  update.commit();
                });
        assertThat(Stores.idsIn(folder))
            .isEqualTo(Stores.idsOf(log.subList(days == 30 ? 20 : 10, 30)));
      }
      assertThat(store.data().retention())
          .isEqualTo(new RetentionState(40, START + 10, START + 20));
    }
  }
}
