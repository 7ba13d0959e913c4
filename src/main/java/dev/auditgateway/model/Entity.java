package dev.auditgateway.model;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Something that events name by id. Ids are unique only within an {@link EntityKind}. */
public sealed interface Entity {

  String id();

  EntityKind kind();

  /** The entity that this one belongs to, if known. */
  default @Nullable Reference owner() {
    return null;
  }

  /** The entity's names, titles and emails, without blanks. */
  default List<String> names() {
    return List.of();
  }

  /** The first of {@link #names}. */
  default String displayNameOr(String fallback) {
    List<String> names = names();
    return names.isEmpty() ? fallback : names.get(0);
  }

  /** Whether anything is known about the entity besides its id. */
  default boolean isDescribed() {
    return owner() != null || !names().isEmpty();
  }

  /** The row's values besides the id, in the order of {@link EntityKind#described}. */
  default List<@Nullable String> columns() {
    return List.of();
  }

  default boolean hasBlanks() {
    return columns().stream().anyMatch(Entity::isBlank);
  }

  /** This row, with any values of another row of the same entity in place of its blanks. */
  default Entity completedBy(Entity other) {
    List<@Nullable String> own = columns();
    List<@Nullable String> others = other.columns();
    return kind()
        .described(
            id(), i -> isBlank(own.get(i)) && !isBlank(others.get(i)) ? others.get(i) : own.get(i));
  }

  /** This row with its names, but with no owner. The owner's id is a row's last column. */
  default Entity withoutOwner() {
    List<@Nullable String> own = columns();
    return owner() == null
        ? this
        : kind().described(id(), i -> i == own.size() - 1 ? null : own.get(i));
  }

  private static boolean isBlank(@Nullable String value) {
    return value == null || value.isBlank();
  }

  default Reference reference() {
    return new Reference(kind(), id());
  }

  private static List<String> nonBlank(@Nullable String... names) {
    List<String> nonBlank = new ArrayList<>(names.length);
    for (String name : names) {
      if (name != null && !name.isBlank()) {
        nonBlank.add(name);
      }
    }
    return nonBlank;
  }

  /** An entity that has been named, and has yet to be looked up. */
  record Reference(EntityKind kind, String id) implements Entity {

    private static @Nullable Reference to(EntityKind kind, @Nullable String id) {
      return id == null ? null : new Reference(kind, id);
    }
  }

  /**
   * A platform user.
   *
   * @param formerEmails the other emails that the index has seen the user have, latest first
   */
  record User(
      String id,
      @Nullable String username,
      @Nullable String displayName,
      @Nullable String email,
      @Nullable String tenantId,
      List<String> formerEmails)
      implements Entity {

    /** A user as the platform describes them, which is without any former email. */
    public User(
        String id,
        @Nullable String username,
        @Nullable String displayName,
        @Nullable String email,
        @Nullable String tenantId) {
      this(id, username, displayName, email, tenantId, List.of());
    }

    /** The present email, and then the former emails. */
    public List<String> emails() {
      List<String> emails = nonBlank(email);
      emails.addAll(formerEmails);
      return emails;
    }

    /** Adds former emails after the user's own, except for those that differ only in case. */
    public User withFormerEmails(List<String> others) {
      Set<String> known = new HashSet<>();
      emails().forEach(own -> known.add(own.toLowerCase(Locale.ROOT)));
      List<String> former = new ArrayList<>(formerEmails);
      for (String other : others) {
        if (known.add(other.toLowerCase(Locale.ROOT))) {
          former.add(other);
        }
      }
      return new User(id, username, displayName, email, tenantId, List.copyOf(former));
    }

    /** If the other row has another email, that becomes a former email. */
    @Override
    public Entity completedBy(Entity other) {
      User completed = (User) Entity.super.completedBy(other);
      return completed.withFormerEmails(formerEmails).withFormerEmails(((User) other).emails());
    }

    @Override
    public EntityKind kind() {
      return EntityKind.USER;
    }

    @Override
    public List<@Nullable String> columns() {
      return Arrays.<@Nullable String>asList(username, displayName, email, tenantId);
    }

    @Override
    public List<String> names() {
      List<String> names = nonBlank(displayName, username, email);
      names.addAll(formerEmails);
      return names;
    }

    @Override
    public @Nullable Reference owner() {
      return Reference.to(EntityKind.TENANT, tenantId);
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

    @Override
    public List<@Nullable String> columns() {
      return Arrays.<@Nullable String>asList(name, title, projectId);
    }

    @Override
    public List<String> names() {
      return nonBlank(name, title);
    }

    @Override
    public @Nullable Reference owner() {
      return Reference.to(EntityKind.PROJECT, projectId);
    }
  }

  /** Datasets and sources that share permissions. */
  record Project(String id, @Nullable String name, @Nullable String tenantId) implements Entity {
    @Override
    public EntityKind kind() {
      return EntityKind.PROJECT;
    }

    @Override
    public List<@Nullable String> columns() {
      return Arrays.<@Nullable String>asList(name, tenantId);
    }

    @Override
    public List<String> names() {
      return nonBlank(name);
    }

    @Override
    public @Nullable Reference owner() {
      return Reference.to(EntityKind.TENANT, tenantId);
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

    @Override
    public List<@Nullable String> columns() {
      return Arrays.<@Nullable String>asList(name, title, projectId);
    }

    @Override
    public List<String> names() {
      return nonBlank(name, title);
    }

    @Override
    public @Nullable Reference owner() {
      return Reference.to(EntityKind.PROJECT, projectId);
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

    @Override
    public List<@Nullable String> columns() {
      return Arrays.<@Nullable String>asList(name, title, datasetId);
    }

    @Override
    public List<String> names() {
      return nonBlank(name, title);
    }

    @Override
    public @Nullable Reference owner() {
      return Reference.to(EntityKind.DATASET, datasetId);
    }
  }

  /** An organisation on the platform. */
  record Tenant(String id, @Nullable String name) implements Entity {
    @Override
    public EntityKind kind() {
      return EntityKind.TENANT;
    }

    @Override
    public List<@Nullable String> columns() {
      return Arrays.<@Nullable String>asList(name);
    }

    @Override
    public List<String> names() {
      return nonBlank(name);
    }
  }
}
