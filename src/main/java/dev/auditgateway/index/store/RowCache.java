package dev.auditgateway.index.store;

import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Caches parsed rows for all of a store's snapshots, since pages name the same few entities. */
final class RowCache {
  private static final long MAX_BYTES = 4 * 1024 * 1024;

  /** An entity with no row is cached as its reference. */
  private final Cache<Key, Entity> rows =
      Caffeine.newBuilder()
          .maximumWeight(MAX_BYTES)
          .executor(Runnable::run)
          .<Key, Entity>weigher((key, row) -> Math.toIntExact(HeapSizes.of(row)))
          .build();

  private record Key(long commit, Reference entity) {}

  @Nullable Entity get(long commit, Reference entity, DocumentReader documents) throws IOException {
    Key key = new Key(commit, entity);
    Entity row = rows.getIfPresent(key);
    if (row == null) {
      row = requireNonNullElse(documents.entity(entity), entity);
      rows.put(key, row);
    }
    return row instanceof Reference ? null : row;
  }
}
