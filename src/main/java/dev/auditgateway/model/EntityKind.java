package dev.auditgateway.model;

import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** The six kinds of {@link Entity}. */
public enum EntityKind {
  USER,
  DATASET,
  PROJECT,
  SOURCE,
  STREAM,
  TENANT;

  /** The entity for an id that the log does not describe. */
  public Entity undescribed(String id) {
    return described(id, column -> null);
  }

  /** The entity with these values, which are numbered from 0 as its {@link Entity#columns} are. */
  public Entity described(String id, IntFunction<@Nullable String> column) {
    return switch (this) {
      case USER ->
          new Entity.User(id, column.apply(0), column.apply(1), column.apply(2), column.apply(3));
      case DATASET -> new Entity.Dataset(id, column.apply(0), column.apply(1), column.apply(2));
      case PROJECT -> new Entity.Project(id, column.apply(0), column.apply(1));
      case SOURCE -> new Entity.Source(id, column.apply(0), column.apply(1), column.apply(2));
      case STREAM -> new Entity.Stream(id, column.apply(0), column.apply(1), column.apply(2));
      case TENANT -> new Entity.Tenant(id, column.apply(0));
    };
  }
}
