package dev.auditgateway.query;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.Visibility;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The rule of grants: what is left of the log once all that a caller may not see is taken out.
 *
 * <ul>
 *   <li>A dataset, source or stream is <i>granted</i> if its row places it in a granted project. An
 *       entity with no row is not granted.
 *   <li>An event stays if it names anything that is granted. The event loses the other projects,
 *       datasets, sources and streams, and its details.
 *   <li>A row stays if such an event leads to it. Without personal data, no user's row stays.
 * </ul>
 *
 * <p>For example, if only the project P is granted, D is a dataset in P, and E is one in Q:
 *
 * <pre>
 * an event that names    becomes           and leaves the rows of
 * P, Q and E             one that names P  P
 * Q and D                one that names D  D and P
 * E, or nothing          a placeholder     nothing
 * </pre>
 *
 * @param grantedIds the granted ids, by kind. A kind that is missing, such as users, is not
 *     limited.
 */
public record Redaction(Visibility visibility, Map<EntityKind, Set<String>> grantedIds) {

  /** Takes nothing out. */
  public static final Redaction NONE = new Builder(Visibility.EVERYTHING).build();

  /**
   * The kinds of entity whose row says which project they are in. A stream is placed by its
   * dataset.
   */
  public static final List<EntityKind> PLACED_KINDS =
      List.of(EntityKind.DATASET, EntityKind.SOURCE, EntityKind.STREAM);

  /** Works out what is granted from the rows of the {@link #PLACED_KINDS}, in that order. */
  public static final class Builder {
    private final Visibility visibility;
    private final Map<EntityKind, Set<String>> ids = new EnumMap<>(EntityKind.class);

    public Builder(Visibility visibility) {
      this.visibility = visibility;
      if (visibility.projectIds() != null) {
        ids.put(EntityKind.PROJECT, visibility.projectIds());
        PLACED_KINDS.forEach(kind -> ids.put(kind, new HashSet<>()));
      }
    }

    public void place(Entity row) {
      Reference owner = row.owner();
      if (owner != null && ids.getOrDefault(owner.kind(), Set.of()).contains(owner.id())) {
        requireNonNull(ids.get(row.kind())).add(row.id());
      }
    }

    public Redaction build() {
      return new Redaction(visibility, Collections.unmodifiableMap(ids));
    }
  }

  /**
   * Redacts a page by its own side tables. Each event keeps its place in the list.
   *
   * @param ledTo entities that visible events of other pages lead to, whose rows may stay too
   */
  public static UpstreamPage redact(
      UpstreamPage page, Visibility visibility, List<Reference> ledTo) {
    if (!visibility.hidesAnything()) {
      return page;
    }
    EntityDirectory rows = new EntityDirectory(page.entities());
    Builder builder = new Builder(visibility);
    PLACED_KINDS.forEach(kind -> rows.table(kind).values().forEach(builder::place));
    Redaction redaction = builder.build();

    List<AuditEvent> events = page.events().stream().map(redaction::redact).toList();
    Map<Reference, Entity> kept = new HashMap<>();
    redaction.keepRows(ledTo, rows, kept);
    events.forEach(event -> redaction.keepRows(event.references(), rows, kept));
    List<Entity> entities = kept.values().stream().filter(Entity::isDescribed).toList();
    return new UpstreamPage(events, page.continuation(), entities, page.readAt(), page.bytes());
  }

  private void keepRows(
      List<Reference> references, EntityDirectory rows, Map<Reference, Entity> kept) {
    for (Reference reference : references) {
      Reference next = reference;
      while (next != null && showsRow(next) && !kept.containsKey(next)) {
        Entity row = rows.describe(next);
        kept.put(next, row);
        next = row.owner();
      }
    }
  }

  /** Returns what the caller may see of the event. A hidden event becomes a placeholder. */
  public AuditEvent redact(AuditEvent event) {
    List<String> datasets = shownOf(EntityKind.DATASET, event.datasetIds());
    List<String> projects = shownOf(EntityKind.PROJECT, event.projectIds());
    List<String> sources = shownOf(EntityKind.SOURCE, event.sourceIds());
    List<String> streams = shownOf(EntityKind.STREAM, event.streamIds());
    if (visibility.hidesEvents()
        && datasets.isEmpty()
        && projects.isEmpty()
        && sources.isEmpty()
        && streams.isEmpty()) {
      return event.toPlaceholder();
    }
    return new AuditEvent(
        event.id(),
        event.eventType(),
        event.timestamp(),
        event.actorId(),
        visibility.personalData() ? event.actor() : null,
        event.recordedActorTenantId(),
        event.userIds(),
        datasets,
        projects,
        sources,
        streams,
        event.tenantIds(),
        showsDetails() ? event.details() : Map.of(),
        event.findings(),
        /* json= */ null,
        event.isPlaceholder());
  }

  /**
   * Returns the ids that the caller may see. A null kind means that the values are not ids, and
   * they all stay.
   */
  public List<String> shownOf(@Nullable EntityKind kind, Collection<String> ids) {
    List<String> shown = new ArrayList<>(ids.size());
    for (String id : ids) {
      if (showsId(kind, id)) {
        shown.add(id);
      }
    }
    return shown;
  }

  public boolean showsId(@Nullable EntityKind kind, String id) {
    Set<String> granted = grantedIds.get(kind);
    return granted == null || granted.contains(id);
  }

  /** Whether the entity's row stays, provided that a visible event leads to the entity. */
  public boolean showsRow(Entity entity) {
    return showsId(entity.kind(), entity.id()) && visibility.mayDescribe(entity);
  }

  public boolean showsDetails() {
    return !visibility.hidesAnything();
  }
}
