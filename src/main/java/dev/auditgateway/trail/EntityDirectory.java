package dev.auditgateway.trail;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The entities that the side tables read so far describe. The first description of each stands. */
public final class EntityDirectory {

  private final Map<EntityKind, Map<String, Entity>> tables = new EnumMap<>(EntityKind.class);

  /** Returns those that were new. */
  public List<Entity> addAll(List<Entity> entities) {
    List<Entity> added = new ArrayList<>();
    for (Entity entity : entities) {
      if (tables
              .computeIfAbsent(entity.kind(), kind -> new HashMap<>())
              .putIfAbsent(entity.id(), entity)
          == null) {
        added.add(entity);
      }
    }
    return added;
  }

  public @Nullable Entity find(EntityKind kind, String id) {
    return tables.getOrDefault(kind, Map.of()).get(id);
  }
}
