package dev.auditgateway.query;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.UpstreamPage;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An event's evidence that a dataset, source or stream is in one of the projects that the event
 * names. A claim matters only when the platform no longer describes the entity, so that the index's
 * stored row is used instead and may be out of date.
 *
 * <p>For example, the index is restored with a row that has the dataset D in the project A. Since
 * then D has moved to B, was exported there, and was deleted. The export names D and B, and no page
 * has a row for D. So the stored row loses its project, and A's grant does not see the export.
 *
 * @param second the event's date
 */
public record ProjectClaim(Reference entity, List<String> projectIds, long second) {

  /**
   * The claims of the page's events, in their order. Only an entity that the page's own rows place
   * in no project gets a claim.
   */
  public static List<ProjectClaim> allIn(UpstreamPage page) {
    EntityDirectory rows = new EntityDirectory(page.entities());
    List<ProjectClaim> claims = new ArrayList<>();
    for (AuditEvent event : page.events()) {
      for (Reference entity : event.projectIds().isEmpty() ? List.<Reference>of() : event.named()) {
        if (Redaction.PLACED_KINDS.contains(entity.kind())
            && placingRow(entity, rows::describe) == null) {
          claims.add(new ProjectClaim(entity, event.projectIds(), event.second()));
        }
      }
    }
    return claims;
  }

  /**
   * Returns the row that places the entity in a project that the event does not name, or null if no
   * row does.
   */
  public @Nullable Entity contradictedRow(Function<Reference, Entity> rows) {
    Entity row = placingRow(entity, rows);
    return row == null || projectIds.contains(requireNonNull(row.owner()).id()) ? null : row;
  }

  /**
   * Returns the row that names the entity's project, or null. For a stream, that is the row of its
   * dataset.
   */
  private static @Nullable Entity placingRow(Reference entity, Function<Reference, Entity> rows) {
    Entity row = rows.apply(entity);
    Reference owner = row.owner();
    if (owner == null || owner.id().isBlank()) {
      return null;
    }
    return owner.kind() == EntityKind.PROJECT ? row : placingRow(owner, rows);
  }
}
