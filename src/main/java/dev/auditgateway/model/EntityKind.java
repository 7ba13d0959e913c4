package dev.auditgateway.model;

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
    return switch (this) {
      case USER -> new Entity.User(id, null, null, null, null);
      case DATASET -> new Entity.Dataset(id, null, null, null);
      case PROJECT -> new Entity.Project(id, null, null);
      case SOURCE -> new Entity.Source(id, null, null, null);
      case STREAM -> new Entity.Stream(id, null, null, null);
      case TENANT -> new Entity.Tenant(id, null);
    };
  }
}
