package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EntityDirectory;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.dataloader.DataLoader;
import org.dataloader.DataLoaderFactory;
import org.dataloader.DataLoaderOptions;

/**
 * Turns ids into entities, through one DataLoader per kind that is fed from the side tables.
 *
 * <p>The platform sends the rows of a page's entities along with the page, so there is no further
 * call to batch. Each loader answers at once, and nested objects complete without waiting for a
 * future.
 */
public final class EntityLoaders {

  private final EntityDirectory directory;
  private final Map<EntityKind, DataLoader<String, Entity>> loaders =
      new EnumMap<>(EntityKind.class);

  EntityLoaders(EntityDirectory directory) {
    this.directory = directory;
  }

  /** An id with no row becomes an entity with only that id. */
  public Entity load(EntityKind kind, String id) {
    return requireNonNull(loaders.computeIfAbsent(kind, this::newLoader).load(id).join());
  }

  public List<Entity> load(EntityKind kind, List<String> ids) {
    List<Entity> entities = new ArrayList<>(ids.size());
    for (String id : ids) {
      entities.add(load(kind, id));
    }
    return entities;
  }

  /**
   * Returns how many entities have rows. The entity for an id can change only when this number
   * changes.
   */
  int rowCount() {
    return directory.size();
  }

  private DataLoader<String, Entity> newLoader(EntityKind kind) {
    return DataLoaderFactory.newDataLoader(
        (List<String> missing) ->
            CompletableFuture.completedFuture(missing.stream().map(kind::undescribed).toList()),
        DataLoaderOptions.newOptions()
            .setBatchingEnabled(false)
            .setCacheMap(new SideTableCache(directory.table(kind)))
            .build());
  }
}
