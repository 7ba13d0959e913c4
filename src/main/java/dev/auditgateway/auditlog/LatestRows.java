package dev.auditgateway.auditlog;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/** Keeps each entity's row from the page with the latest events. Pages may come in any order. */
final class LatestRows {
  private final Map<Reference, Sighting> latest = new HashMap<>();

  private final HeapAccount heap;

  private record Sighting(Entity row, long second) {}

  LatestRows(HeapAccount heap) {
    this.heap = heap;
  }

  /** Charges the heap account for each new entity. */
  void add(UpstreamPage page) {
    long second = page.events().isEmpty() ? TimeRange.EARLIEST : page.medianSecond();
    long addedBytes = 0;
    for (Entity row : page.entities()) {
      Sighting last = latest.get(row.reference());
      if (row.isDescribed() && (last == null || last.second() <= second)) {
        latest.put(row.reference(), new Sighting(row, second));
        addedBytes += last == null ? HeapSizes.of(row) : 0;
      }
    }
    heap.hold(addedBytes);
  }

  boolean describes(Entity entity) {
    return latest.containsKey(entity.reference());
  }

  void forEach(Consumer<Entity> action) {
    latest.values().forEach(sighting -> action.accept(sighting.row()));
  }
}
