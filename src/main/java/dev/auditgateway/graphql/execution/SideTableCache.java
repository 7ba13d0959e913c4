package dev.auditgateway.graphql.execution;

import dev.auditgateway.model.Entity;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.dataloader.CacheMap;
import org.jspecify.annotations.Nullable;

/**
 * A DataLoader cache that is a read-only view of one side table. A row is a hit as soon as its page
 * arrives. A miss is not cached, since a later page may describe the id.
 */
record SideTableCache(Map<String, Entity> rows) implements CacheMap<String, Entity> {

  @Override
  public boolean containsKey(String id) {
    return rows.containsKey(id);
  }

  @Override
  public @Nullable CompletableFuture<Entity> get(String id) {
    Entity row = rows.get(id);
    return row == null ? null : CompletableFuture.completedFuture(row);
  }

  @Override
  public Collection<CompletableFuture<Entity>> getAll() {
    return rows.values().stream().map(CompletableFuture::completedFuture).toList();
  }

  @Override
  public @Nullable CompletableFuture<Entity> putIfAbsentAtomically(
      String id, CompletableFuture<Entity> loaded) {
    return get(id);
  }

  @Override
  public SideTableCache delete(String id) {
    return this;
  }

  @Override
  public SideTableCache clear() {
    return this;
  }

  @Override
  public int size() {
    return rows.size();
  }
}
