package dev.auditgateway.query;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Of pages that are read in any order, the row that came with the latest events, for each entity.
 */
public final class LatestRows {
  private final Map<Reference, Sighting> latest = new HashMap<>();

  private record Sighting(Entity row, long second) {}

  /** Returns the rows of the entities that were new. */
  public List<Entity> add(UpstreamPage page) {
    long second = page.events().isEmpty() ? TimeRange.EARLIEST : page.middleSecond();
    List<Entity> added = new ArrayList<>();
    for (Entity row : page.entities()) {
      Sighting last = latest.get(row.reference());
      if (row.isDescribed() && (last == null || last.second() <= second)) {
        latest.put(row.reference(), new Sighting(row, second));
        if (last == null) {
          added.add(row);
        }
      }
    }
    return added;
  }

  public boolean describes(Entity entity) {
    return latest.containsKey(entity.reference());
  }

  public void forEach(Consumer<Entity> action) {
    latest.values().forEach(sighting -> action.accept(sighting.row()));
  }
}
