package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;
import java.util.List;

/**
 * An event that is to be written to a file or a destination.
 *
 * @param entities has the rows that are needed to show the event
 * @param alerts one for each group that the event has brought to a destination's threshold
 */
public record OutgoingEvent(EventEdge edge, EntityDirectory entities, List<Alert> alerts) {

  public OutgoingEvent(EventEdge edge, EntityDirectory entities) {
    this(edge, entities, List.of());
  }

  public AuditEvent event() {
    return edge.node();
  }

  public OutgoingEvent withAlerts(List<Alert> raised) {
    return new OutgoingEvent(edge, entities, raised);
  }
}
