package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import java.util.List;
import java.util.stream.Stream;

/** An event and its position in the log. */
public record EventEdge(AuditEvent node, Cursor cursor) {

  /** The entities needed to show these events. */
  public static Stream<Entity.Reference> references(List<EventEdge> edges) {
    return edges.stream().flatMap(edge -> edge.node.references().stream());
  }
}
