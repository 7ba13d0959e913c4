package dev.auditgateway.model;

import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How much of the log a caller may see.
 *
 * @param projectIds the projects whose events are shown; null for the whole log
 * @param personalData whether users are shown with more than their ids
 */
public record Visibility(@Nullable Set<String> projectIds, boolean personalData) {

  /** What an auditor sees. */
  public static final Visibility EVERYTHING = new Visibility(null, true);

  static final Visibility NOTHING = new Visibility(Set.of(), false);

  public Visibility {
    projectIds = projectIds == null ? null : Set.copyOf(projectIds);
  }

  /** The projects of both, with personal data only if both allow it. */
  public Visibility plus(Visibility other) {
    Set<String> both = null;
    if (projectIds != null && other.projectIds != null) {
      both = new HashSet<>(projectIds);
      both.addAll(other.projectIds);
    }
    return new Visibility(both, personalData && other.personalData);
  }

  public boolean hidesEvents() {
    return projectIds != null;
  }

  /**
   * Whether any event or personal data is hidden. Every event's details are then hidden too, since
   * they may name anything or anyone.
   */
  public boolean hidesAnything() {
    return hidesEvents() || !personalData;
  }

  /** False if no log could have a row for the entity that this caller may see. */
  public boolean mayDescribe(Entity entity) {
    return switch (entity.kind()) {
      case USER -> personalData;
      case PROJECT -> projectIds == null || projectIds.contains(entity.id());
      case DATASET, SOURCE, STREAM, TENANT -> true;
    };
  }
}
