package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.TextSearch;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Searches a store with no gateway. */
public final class Searches {

  private Searches() {}

  public static List<String> idsFound(IndexStore store, String search) throws IOException {
    try (IndexSnapshot snapshot = store.acquire();
        HeapAccount heap = new HeapBudget().open(HeapBudget.Use.RESULTS)) {
      SnapshotReader reader =
          new SnapshotReader(
              snapshot,
              Visibility.EVERYTHING,
              new VisiblePartCache(),
              new ColumnCache(),
              new TextQueryCache(heap),
              heap,
              () -> false);
      EventFilter filter = EventFilter.within(TimeRange.ALL).matching(TextSearch.parse(search));
      List<String> ids = new ArrayList<>();
      for (int doc : reader.first(100, reader.searchesOf(filter).get(filter.search()), 0, 100)) {
        ids.add(StoredJson.toEvent(reader.documents().json(doc)).id());
      }
      return ids;
    }
  }
}
