package dev.auditgateway.model;

import org.jspecify.annotations.Nullable;

/** Something that events name by id. Ids are unique only within a {@link EntityKind}. */
public sealed interface Entity {

  String id();

  EntityKind kind();

  /** An entity that was named from outside the log, and has yet to be looked up in it. */
  record Reference(EntityKind kind, String id) implements Entity {}

  /** A platform user. */
  record User(
      String id,
      @Nullable String username,
      @Nullable String displayName,
      @Nullable String email,
      @Nullable String tenantId)
      implements Entity {
    @Override
    public EntityKind kind() {
      return EntityKind.USER;
    }
  }

  /** Messages from one or more sources, with the model trained on them. */
  record Dataset(
      String id, @Nullable String name, @Nullable String title, @Nullable String projectId)
      implements Entity {
    @Override
    public EntityKind kind() {
      return EntityKind.DATASET;
    }
  }

  /** Datasets and sources that share permissions. */
  record Project(String id, @Nullable String name, @Nullable String tenantId) implements Entity {
    @Override
    public EntityKind kind() {
      return EntityKind.PROJECT;
    }
  }

  /** A collection of messages, such as a mailbox. */
  record Source(
      String id, @Nullable String name, @Nullable String title, @Nullable String projectId)
      implements Entity {
    @Override
    public EntityKind kind() {
      return EntityKind.SOURCE;
    }
  }

  /** A feed of a dataset's messages; the REST API calls it a trigger. */
  record Stream(
      String id, @Nullable String name, @Nullable String title, @Nullable String datasetId)
      implements Entity {
    @Override
    public EntityKind kind() {
      return EntityKind.STREAM;
    }
  }

  /** An organisation on the platform. */
  record Tenant(String id, @Nullable String name) implements Entity {
    @Override
    public EntityKind kind() {
      return EntityKind.TENANT;
    }
  }
}
