package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.Reachability;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import java.io.IOException;

/** The {@link Reachability} for a caller with grants, for whom only the visible events count. */
final class VisibleReachability extends Reachability {
  private final VisiblePart visible;
  private final long from;

  /** The part must have {@linkplain VisiblePart#catchUp caught up} with the snapshot. */
  VisibleReachability(IndexSnapshot snapshot, long from, VisiblePart visible) {
    super(snapshot, from);
    this.visible = visible;
    this.from = from;
  }

  @Override
  public boolean reaches(Reference entity) throws IOException {
    return showsRow(entity) && leadsTo(entity);
  }

  @Override
  public boolean leadsTo(Reference entity) throws IOException {
    return visible.redaction().showsId(entity.kind(), entity.id())
        && (isNamed(entity) || isOwner(entity));
  }

  @Override
  protected boolean showsRow(Entity entity) {
    return visible.redaction().showsRow(entity);
  }

  @Override
  protected boolean isNamed(Reference entity) {
    return visible.refersTo(entity, from);
  }
}
