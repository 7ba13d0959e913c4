package dev.auditgateway.query;

import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.UpstreamPage;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The entities that some side tables describe, by kind and id. An entity's first description wins.
 * A directory is not thread-safe.
 */
public final class EntityDirectory {

  private final LongConsumer chargeBytes;
  private Map<EntityKind, Map<String, Entity>> tables = new EnumMap<>(EntityKind.class);
  private int size;

  /** A directory that starts with these rows, and charges no heap account. */
  public EntityDirectory(List<Entity> rows) {
    this(rows, bytes -> {});
  }

  /**
   * A directory that reports to {@code chargeBytes} the heap size of the rows that each large page
   * adds. That consumer may throw to refuse them.
   */
  public EntityDirectory(List<Entity> rows, LongConsumer chargeBytes) {
    this.chargeBytes = chargeBytes;
    rows.forEach(this::add);
  }

  /** Adds the page's side tables. */
  public void add(UpstreamPage page) {
    if (HeapSizes.isLargeResponse(page.bytes())) {
      chargeBytes.accept(
          page.entities().stream()
              .filter(row -> row.isDescribed() && find(row.kind(), row.id()) == null)
              .mapToLong(HeapSizes::of)
              .sum());
    }
    page.entities().forEach(this::add);
  }

  private void add(Entity row) {
    if (row.isDescribed() && rowsOf(row.kind()).putIfAbsent(row.id(), row) == null) {
      size++;
    }
  }

  /** Moves all rows to a new directory, so that a long read does not accumulate them. */
  public EntityDirectory drain() {
    EntityDirectory drained = new EntityDirectory(List.of());
    drained.tables = tables;
    drained.size = size;
    tables = new EnumMap<>(EntityKind.class);
    size = 0;
    return drained;
  }

  public int size() {
    return size;
  }

  public List<Entity> rows() {
    return tables.values().stream().flatMap(table -> table.values().stream()).toList();
  }

  /** Unlike {@link #table}, this changes nothing, so threads that only read may share it. */
  public Collection<Entity> rows(EntityKind kind) {
    return Collections.unmodifiableCollection(tables.getOrDefault(kind, Map.of()).values());
  }

  /** A live, read-only view of the rows of one kind, by id. */
  public Map<String, Entity> table(EntityKind kind) {
    return Collections.unmodifiableMap(rowsOf(kind));
  }

  private Map<String, Entity> rowsOf(EntityKind kind) {
    return tables.computeIfAbsent(kind, first -> new HashMap<>());
  }

  private @Nullable Entity find(EntityKind kind, String id) {
    return tables.getOrDefault(kind, Map.of()).get(id);
  }

  /** The entity's row or, if there is none, an entity with only its id. */
  public Entity describe(Entity.Reference reference) {
    Entity row = find(reference.kind(), reference.id());
    return row != null ? row : reference.kind().undescribed(reference.id());
  }

  /**
   * The id of the project that the entity is, or that it belongs to by these rows. A stream belongs
   * to its dataset's project.
   */
  public @Nullable String projectOf(Entity.Reference entity) {
    Entity.Reference next = entity;
    while (next != null && next.kind() != EntityKind.PROJECT) {
      next = describe(next).owner();
    }
    return next == null ? null : next.id();
  }

  public boolean describes(Entity.Reference reference) {
    return find(reference.kind(), reference.id()) != null;
  }

  /** The distinct references that have no row. */
  public List<Entity.Reference> missing(Stream<Entity.Reference> references) {
    return references.filter(wanted -> !describes(wanted)).distinct().toList();
  }
}
