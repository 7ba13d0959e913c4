package dev.auditgateway.graphql.loaders;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityDirectory;
import dev.auditgateway.model.EntityKind;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.dataloader.DataLoader;
import org.dataloader.DataLoaderFactory;
import org.dataloader.DataLoaderOptions;

/**
 * Turns ids into entities, through one DataLoader per kind that is fed from the side tables.
 *
 * <p>An event's rows arrive with it, so there is nothing to wait for and nothing to gain from a
 * batch: each loader answers at once, and nested objects complete without a future apiece.
 */
public final class EntityLoaders {

  private static final DataLoaderOptions AT_ONCE =
      DataLoaderOptions.newOptions().setBatchingEnabled(false).build();

  private final EntityDirectory directory;
  private final Map<EntityKind, DataLoader<String, Entity>> loaders =
      new EnumMap<>(EntityKind.class);

  public EntityLoaders(EntityDirectory directory) {
    this.directory = directory;
  }

  /** An id with no row becomes an entity with only that id. */
  public Entity load(EntityKind kind, String id) {
    DataLoader<String, Entity> loader = loaders.computeIfAbsent(kind, this::newLoader);
    Entity entity = loader.load(id).join();
    if (entity != null) {
      return entity;
    }
    loader.clear(id); // A later page may yet describe it.
    return kind.undescribed(id);
  }

  public List<Entity> load(EntityKind kind, List<String> ids) {
    List<Entity> entities = new ArrayList<>(ids.size());
    for (String id : ids) {
      entities.add(load(kind, id));
    }
    return entities;
  }

  private DataLoader<String, Entity> newLoader(EntityKind kind) {
    return DataLoaderFactory.newMappedDataLoader(
        (Set<String> ids) -> CompletableFuture.completedFuture(rows(kind, ids)), AT_ONCE);
  }

  private Map<String, Entity> rows(EntityKind kind, Set<String> ids) {
    Map<String, Entity> rows = new HashMap<>();
    for (String id : ids) {
      Entity row = directory.find(kind, id);
      if (row != null) {
        rows.put(id, row);
      }
    }
    return rows;
  }
}
