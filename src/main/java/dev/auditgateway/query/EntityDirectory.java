package dev.auditgateway.query;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The entities that the side tables read so far describe. The first description of each stands. */
public final class EntityDirectory {

  private final Map<EntityKind, Map<String, Entity>> tables = new EnumMap<>(EntityKind.class);
  private int size;

  /** Returns those that were new. A row with nothing but an id describes nothing. */
  public List<Entity> addAll(List<Entity> entities) {
    List<Entity> added = new ArrayList<>();
    for (Entity entity : entities) {
      if (entity.isDescribed() && rowsOf(entity.kind()).putIfAbsent(entity.id(), entity) == null) {
        added.add(entity);
      }
    }
    size += added.size();
    return added;
  }

  public int size() {
    return size;
  }

  /** The rows of one kind by id, now and as more are added. */
  public Map<String, Entity> table(EntityKind kind) {
    return Collections.unmodifiableMap(rowsOf(kind));
  }

  private Map<String, Entity> rowsOf(EntityKind kind) {
    return tables.computeIfAbsent(kind, first -> new HashMap<>());
  }

  public @Nullable Entity find(EntityKind kind, String id) {
    return tables.getOrDefault(kind, Map.of()).get(id);
  }

  /** An entity with no row has only its id. */
  public Entity describe(Entity.Reference reference) {
    Entity row = find(reference.kind(), reference.id());
    return row != null ? row : reference.kind().undescribed(reference.id());
  }

  /** Those that it has no row for, each once. */
  public List<Entity.Reference> lacking(Stream<Entity.Reference> references) {
    return references
        .filter(wanted -> find(wanted.kind(), wanted.id()) == null)
        .distinct()
        .toList();
  }
}
