package dev.auditgateway.graphql;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Kind;
import dev.auditgateway.trail.Directory;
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
final class EntityLoaders {

  private static final DataLoaderOptions AT_ONCE =
      DataLoaderOptions.newOptions().setBatchingEnabled(false).build();

  private final Directory directory;
  private final Map<Kind, DataLoader<String, Entity>> loaders = new EnumMap<>(Kind.class);

  EntityLoaders(Directory directory) {
    this.directory = directory;
  }

  /** An id with no row becomes an entity with only that id. */
  Entity load(Kind kind, String id) {
    DataLoader<String, Entity> loader = loaders.computeIfAbsent(kind, this::newLoader);
    Entity entity = loader.load(id).join();
    if (entity != null) {
      return entity;
    }
    loader.clear(id); // A later page may yet describe it.
    return kind.undescribed(id);
  }

  List<Entity> load(Kind kind, List<String> ids) {
    List<Entity> entities = new ArrayList<>(ids.size());
    for (String id : ids) {
      entities.add(load(kind, id));
    }
    return entities;
  }

  private DataLoader<String, Entity> newLoader(Kind kind) {
    return DataLoaderFactory.newMappedDataLoader(
        (Set<String> ids) -> CompletableFuture.completedFuture(rows(kind, ids)), AT_ONCE);
  }

  private Map<String, Entity> rows(Kind kind, Set<String> ids) {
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
