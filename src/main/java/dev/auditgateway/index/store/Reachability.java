package dev.auditgateway.index.store;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tells which entities the events from some second on lead to. An event leads to the entities that
 * it names and to its actor's tenant, and each of those leads to its owner. The methods block, and
 * are not thread-safe.
 *
 * <p>Most entities are named by a recent event, which takes a look-up or two to see. The more
 * costly checks are made only for the other entities, and only once.
 */
public class Reachability {

  /** Each kind comes before the kind of its owners, so that one pass follows a chain of owners. */
  private static final List<EntityKind> OWNED_KINDS =
      List.of(
          EntityKind.STREAM,
          EntityKind.SOURCE,
          EntityKind.DATASET,
          EntityKind.PROJECT,
          EntityKind.USER);

  private static final Set<EntityKind> OWNER_KINDS =
      Set.of(EntityKind.DATASET, EntityKind.PROJECT, EntityKind.TENANT);

  private final IndexSnapshot snapshot;
  private final DocumentReader documents;
  private final long from;

  private @Nullable Set<Reference> ofIrregularEvents;
  private @Nullable Set<Reference> owners;
  private @Nullable Set<Reference> actorsTenants;

  public Reachability(IndexSnapshot snapshot, long from) {
    this.snapshot = snapshot;
    this.documents = snapshot.documents();
    this.from = from;
  }

  /**
   * Whether the entity's row may be shown. If the events are those of the whole log, every stored
   * row may be.
   */
  public boolean reaches(Reference entity) throws IOException {
    return from == TimeRange.EARLIEST || leadsTo(entity);
  }

  /** Whether an event leads to the entity's id, even if the entity has no row. */
  public boolean leadsTo(Reference entity) throws IOException {
    return isNamed(entity)
        || isOwner(entity)
        || (entity.kind() == EntityKind.TENANT && actorsTenants().contains(entity));
  }

  /** A row that is hidden does not lead to its owner. */
  protected boolean showsRow(Entity entity) {
    return true;
  }

  protected boolean isOwner(Reference entity) throws IOException {
    return OWNER_KINDS.contains(entity.kind()) && owners().contains(entity);
  }

  protected boolean isNamed(Reference entity) throws IOException {

    for (EventAttribute attribute : IndexFormat.keywordAttributes()) {
      if (attribute.kind() == entity.kind()
          && documents.anyEventWith(attribute, entity.id(), from) != DocumentReader.NONE) {
        return true;
      }
    }
    return ofIrregularEvents().contains(entity);
  }

  private Set<Reference> ofIrregularEvents() throws IOException {
    if (ofIrregularEvents == null) {
      Set<Reference> found = new HashSet<>();
      for (int doc : documents.irregulars()) {
        if (documents.second(doc) >= from) {
          found.addAll(StoredJson.toEvent(documents.json(doc)).references());
        }
      }
      ofIrregularEvents = found;
    }
    return ofIrregularEvents;
  }

  private Set<Reference> owners() throws IOException {
    if (owners == null) {
      Set<Reference> found = new HashSet<>();
      for (EntityKind kind : OWNED_KINDS) {
        snapshot.entities().visit(kind, names -> true, row -> addOwner(row, found));
      }
      owners = found;
    }
    return owners;
  }

  private void addOwner(Entity row, Set<Reference> found) throws IOException {
    Reference owner = row.owner();
    if (owner != null
        && showsRow(row)
        && !found.contains(owner)
        && (found.contains(row.reference()) || isNamed(row.reference()))) {
      found.add(owner);
    }
  }

  /** No field holds an event's {@code actor_tenant_id}, so this reads one event of each actor. */
  private Set<Reference> actorsTenants() throws IOException {
    if (actorsTenants == null) {
      Set<Reference> found = new HashSet<>();
      for (String actor : snapshot.valuesOf(EventAttribute.ACTOR)) {
        int doc = documents.anyEventWith(EventAttribute.ACTOR, actor, from);
        String tenant =
            doc == DocumentReader.NONE
                ? null
                : StoredJson.toEvent(documents.json(doc)).actorTenantId();
        if (tenant != null) {
          found.add(new Reference(EntityKind.TENANT, tenant));
        }
      }
      actorsTenants = found;
    }
    return actorsTenants;
  }
}
