package dev.auditgateway.query;

import dev.auditgateway.model.Entity;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Collects one page of entities and the total. Add every entity once, in any order. */
public final class EntityPage {
  private final EntityPageRequest request;
  private final NavigableMap<EntityCursor, Entity> kept = new TreeMap<>();
  private int total;
  private int before;

  public record Edge(Entity node, EntityCursor cursor) {}

  public EntityPage(EntityPageRequest request) {
    this.request = request;
  }

  public EntityPageRequest request() {
    return request;
  }

  public void add(Entity entity) {
    if (!request.kinds().contains(entity.kind())
        || !entity.isDescribed()
        || !request.search().matches(entity)) {
      return;
    }
    total++;
    EntityCursor cursor = EntityCursor.at(entity);
    EntityCursor after = request.after();
    if (after != null && cursor.compareTo(after) <= 0) {
      before++;
      return;
    }
    kept.put(cursor, entity);
    if (kept.size() > request.size()) {
      kept.pollLastEntry();
    }
  }

  public List<Edge> edges() {
    return kept.entrySet().stream()
        .map(entry -> new Edge(entry.getValue(), entry.getKey()))
        .toList();
  }

  public List<Entity> nodes() {
    return List.copyOf(kept.values());
  }

  /**
   * The first entity's cursor. On an empty page, this and {@link #end} are the cursor to resume
   * from.
   */
  public @Nullable EntityCursor start() {
    return kept.isEmpty() ? request.after() : kept.firstKey();
  }

  public @Nullable EntityCursor end() {
    return kept.isEmpty() ? request.after() : kept.lastKey();
  }

  public boolean hasPrevious() {
    return before > 0;
  }

  public boolean hasNext() {
    return before + kept.size() < total;
  }

  /** The number of matching entities in all pages. */
  public int total() {
    return total;
  }
}
