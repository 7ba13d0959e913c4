package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.read.ArrivalPage;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.Arrival;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.OutgoingEvent;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * The next events for a destination. A batch is often empty.
 *
 * @param end the last event that was read, whether or not it matched
 */
public record ArrivalBatch(List<Match> matches, Arrival end) {

  /** An event that matches the destination's filter. */
  public record Match(Arrival arrival, OutgoingEvent event) {}

  /** Selects the matching events. The page must be the redacted form of {@code found}. */
  static ArrivalBatch of(
      ArrivalPage found, UpstreamPage page, EventFilter filter, EntityDirectory entities) {
    Predicate<AuditEvent> wanted = filter.matcher(page.entities());
    List<AuditEvent> events = page.events();
    List<Match> matches = new ArrayList<>();
    for (int i = 0; i < events.size(); i++) {
      if (wanted.test(events.get(i))) {
        EventEdge edge = new EventEdge(events.get(i), found.cursors().get(i));
        matches.add(new Match(found.arrivals().get(i), new OutgoingEvent(edge, entities)));
      }
    }
    return new ArrivalBatch(matches, found.arrivals().get(events.size() - 1));
  }
}
