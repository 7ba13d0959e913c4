package dev.auditgateway.trail;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The entities that the side tables read so far describe. The first description of each stands. */
public final class EntityDirectory {

  private final Map<EntityKind, Map<String, Entity>> tables = new EnumMap<>(EntityKind.class);

  public void addAll(List<Entity> entities) {
    for (Entity entity : entities) {
      tables
          .computeIfAbsent(entity.kind(), kind -> new HashMap<>())
          .putIfAbsent(entity.id(), entity);
    }
  }

  public @Nullable Entity find(EntityKind kind, String id) {
    return tables.getOrDefault(kind, Map.of()).get(id);
  }
}
